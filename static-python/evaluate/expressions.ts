import { LIMITS, type Location, limitError } from "../../core/sdk.ts";
import { forgetExpression } from "../script/forget.ts";
import type { Token } from "../syntax/tokens.ts";
import type { Expression, Loop } from "../syntax/tree.ts";
import { asCallable } from "./builtins.ts";
import { partialData } from "./data.ts";
import { formatField } from "./format.ts";
import type { Frame } from "./frame.ts";
import { Imported } from "./imported.ts";
import { asDoubt } from "./imports.ts";
import { callMethod } from "./methods.ts";
import { assign, attributeOf, valueOfName } from "./names.ts";
import { binary, compare, unary } from "./operators.ts";
import { Scope } from "./scope.ts";
import { slice, subscript } from "./subscripts.ts";
import {
  asText,
  type Callable,
  cannot,
  checkSize,
  Dict,
  ITEM_SIZE,
  isInstance,
  isTrue,
  itemsOf,
  Sequence,
  sizeOf,
  typeName,
  Uncertain,
  type Value,
} from "./values.ts";

type Of<Kind> = Expression & { kind: Kind };

/** The value of an expression. It throws `Uncertain` rather than guess. */
export async function evaluate(expression: Expression, frame: Frame): Promise<Value> {
  const value = await compute(expression, frame);
  if (value instanceof Uncertain) throw value;
  return value;
}

/** For a value that is only stored or passed on. A script keeps the reason in its place. */
export async function evaluateOrDoubt(expression: Expression, frame: Frame): Promise<Value> {
  const { start, end } = expression;
  if (!frame.isScript || start === undefined || end === undefined)
    return evaluate(expression, frame);
  try {
    return await evaluate(expression, frame);
  } catch (error) {
    const reason = asDoubt(error, frame.module.locate({ start }));
    await forgetExpression({ start, end }, frame, reason);
    return reason;
  }
}

async function compute(expression: Expression, frame: Frame): Promise<Value> {
  const { budget } = frame;
  budget.spend();
  switch (expression.kind) {
    case "constant":
      return expression.value;
    case "name":
      return valueOfName(expression.name, frame);
    case "concatenation": {
      let text = "";
      for (const part of expression.parts) {
        text += asText(await evaluate(part, frame));
        checkSize(text.length);
      }
      return text;
    }
    case "field": {
      const value = await evaluate(expression.value, frame);
      const spec = asText(await evaluate(expression.spec, frame));
      return counted(frame, formatField(value, expression.conversion, spec), value);
    }
    case "tuple":
    case "list":
      return new Sequence(expression.kind, await evaluateAll(expression.items, frame));
    case "dict":
      return evaluateDict(expression, frame);
    case "comprehension":
      return evaluateComprehension(expression, frame);
    case "unary":
      return unary(expression.operator, await evaluate(expression.operand, frame));
    case "arithmetic": {
      let result = await evaluate(expression.first, frame);
      for (const [operator, operand] of expression.rest) {
        const right = await evaluate(operand, frame);
        if (operator === "/" && isInstance(result)) {
          const divide = asCallable(await attributeOf(result, "__truediv__", frame));
          result = await divide.call([right], new Map(), frame);
        } else result = operate(operator, result, right, frame);
      }
      return result;
    }
    case "comparison":
      return evaluateComparison(expression, frame);
    case "and":
    case "or": {
      let result: Value = null;
      for (const [index, operand] of expression.operands.entries()) {
        if (index > 0 && isTrue(result) === (expression.kind === "or")) break;
        result = await evaluate(operand, frame);
      }
      return result;
    }
    case "conditional": {
      const holds = isTrue(await evaluate(expression.test, frame));
      return evaluate(holds ? expression.ifTrue : expression.ifFalse, frame);
    }
    case "attribute":
      return attributeOf(await evaluate(expression.object, frame), expression.name, frame);
    case "index": {
      const object = await evaluate(expression.object, frame);
      if (typeof object === "string") budget.spend(object);
      const index = await evaluate(expression.index, frame);
      const method = isInstance(object) ? await object.attribute("__getitem__", frame) : undefined;
      return method ? asCallable(method).call([index], new Map(), frame) : subscript(object, index);
    }
    case "slice": {
      const object = await evaluate(expression.object, frame);
      return counted(frame, slice(object, await evaluateAll(expression.bounds, frame)), object);
    }
    case "call":
      return evaluateCall(expression, frame);
    case "named": {
      if (!frame.isScript) throw cannot("`:=`");
      const value = await evaluate(expression.value, frame);
      (frame.around ?? frame.scope).bind(expression.name, value);
      return value;
    }
    case "lambda":
      return lambdaOf(expression, frame);
    case "starred":
      throw cannot("`*` here");
    case "unsupported":
      throw cannot(expression.what);
  }
}

export async function evaluateTokens(tokens: readonly Token[], frame: Frame): Promise<Value> {
  return evaluate(await frame.module.parse(tokens), frame);
}

export function operate(operator: string, left: Value, right: Value, frame: Frame): Value {
  const result = binary(operator, left, right);
  // Joining two strings copies neither.
  return operator === "+" && typeof result === "string" ? result : counted(frame, result, left);
}

async function evaluateAll(expressions: readonly Expression[], frame: Frame): Promise<Value[]> {
  const values: Value[] = [];
  for (const expression of expressions) {
    if (expression.kind !== "starred") values.push(await evaluateOrDoubt(expression, frame));
    else {
      const unpacked = counted(frame, await evaluate(expression.value, frame));
      for (const item of itemsOf(unpacked)) values.push(item);
      checkSize(values.length * ITEM_SIZE);
    }
  }
  return values;
}

async function evaluateDict({ entries }: Of<"dict">, frame: Frame): Promise<Dict> {
  const dict = new Dict();
  for (const [key, value] of entries) {
    if (key === undefined) dict.update(counted(frame, await evaluate(value, frame)));
    else dict.set(await evaluate(key, frame), await evaluateOrDoubt(value, frame));
  }
  return dict;
}

async function evaluateComparison(
  { first, rest }: Of<"arithmetic" | "comparison">,
  frame: Frame,
): Promise<boolean> {
  let left = await evaluate(first, frame);
  for (const [operator, operand] of rest) {
    const right = await evaluate(operand, frame);
    if (!counted(frame, compare(operator, left, right), left, right)) return false;
    left = right;
  }
  return true;
}

async function evaluateComprehension(
  { result, item, loops }: Of<"comprehension">,
  outer: Frame,
): Promise<Value> {
  const frame = {
    ...outer,
    scope: new Scope(outer.scope.lookup),
    around: outer.around ?? outer.scope,
  };
  const items = new Sequence(result === "list" ? "list" : "iterator");
  const run = async ([loop, ...inner]: Loop[]): Promise<void> => {
    if (loop === undefined) return items.append(await evaluate(item, frame));
    for (const value of itemsOf(counted(frame, await evaluate(loop.iterable, frame)))) {
      assign(loop.target, value, frame);
      if (isTrue(await evaluate({ kind: "and", operands: [TRUE, ...loop.conditions] }, frame))) {
        await run(inner);
      }
    }
  };
  await run(loops);
  return result === "dict" ? new Dict().update(items) : items;
}

const TRUE: Expression = { kind: "constant", value: true };

async function evaluateCall(call: Of<"call">, frame: Frame): Promise<Value> {
  const { callee } = call;
  const name = callee.kind === "attribute" ? callee.name : undefined;
  const target = await evaluate(callee.kind === "attribute" ? callee.object : callee, frame);
  if (target instanceof Imported && target.arguments === undefined) {
    return describeCall(name === undefined ? target.name : `${target.name}.${name}`, call, frame);
  }
  const positional = await evaluateAll(call.positional, frame);
  const keywords = new Map<string, Value>();
  for (const [keyword, expression] of call.keywords) {
    const value = await evaluateOrDoubt(expression, frame);
    if (keyword !== undefined) keywords.set(keyword, value);
    else if (!(value instanceof Dict)) throw cannot("`**`", value);
    else for (const [key, item] of counted(frame, value).entries) keywords.set(asText(key), item);
  }
  if (name !== undefined && !/^(module|object|function)$/.test(typeName(target))) {
    for (const value of positional) counted(frame, value);
    return counted(frame, callMethod(target, name, positional, keywords), target);
  }
  const callable = asCallable(name === undefined ? target : await attributeOf(target, name, frame));
  return callable.call(positional, keywords, frame);
}

async function describeCall(name: string, call: Of<"call">, frame: Frame): Promise<Imported> {
  const locate = ({ start = 0 }: Expression) => frame.module.locate({ start });
  const given: [string | undefined, Value, Location][] = [];
  for (const expression of call.positional) {
    for (const value of await evaluateAll([expression], frame)) {
      given.push([undefined, value, locate(expression)]);
    }
  }
  for (const [keyword, expression] of call.keywords) {
    const value = await evaluateOrDoubt(expression, frame);
    const location = locate(expression);
    if (keyword !== undefined) given.push([keyword, value, location]);
    else if (!(value instanceof Dict) || value.doubt) given.push(["**", value, location]);
    else for (const [key, item] of value.entries) given.push([asText(key), item, location]);
  }
  // Only now, as a later argument may have changed an earlier one.
  const described = given.map(([keyword, value, location]) => ({
    keyword,
    value: partialData(counted(frame, value)),
    location,
  }));
  const result = new Imported(name, locate(call), described);
  for (const [, value] of given) result.size += ITEM_SIZE + sizeOf(value);
  frame.module.interpreter.script?.noteCall(result, call.end ?? 0);
  return result;
}

function lambdaOf({ parameters, body }: Of<"lambda">, frame: Frame): Callable {
  // Elsewhere, the names that it reads could change before it is called.
  if (!frame.isScript) throw cannot("a lambda");
  const call: Callable["call"] = (given, keywords, { callDepth }) => {
    if (callDepth >= LIMITS.nesting) throw limitError("the depth of calls", LIMITS.nesting);
    if (given.length !== parameters.length || keywords.size > 0)
      throw cannot("this call of a lambda");
    const scope = new Scope(frame.scope.lookup);
    for (const [at, name] of parameters.entries()) scope.bind(name, given[at] ?? null);
    return evaluateOrDoubt(body, { ...frame, scope, around: undefined, callDepth: callDepth + 1 });
  };
  return { kind: "function", name: "lambda", call };
}

/** Returns `result`, once it and the values that went into it are paid for. */
function counted<T extends Value>(frame: Frame, result: T, ...operands: Value[]): T {
  frame.budget.spend(result, ...operands);
  return result;
}
