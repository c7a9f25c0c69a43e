/** Runs statements on known values. Whatever else throws `Uncertain`, or in a script is passed over. */

import { DynametaError, quote, withLocation } from "../../core/sdk.ts";
import { enterUnknown, mayLeaveBlock } from "../script/branches.ts";
import { endsInExit, forgetStatements } from "../script/forget.ts";
import { type Assignment, boundNames, readAssignment } from "../syntax/bindings.ts";
import { clausesOf, type Line } from "../syntax/outline.ts";
import { splitTokens, type Token } from "../syntax/tokens.ts";
import type { Expression } from "../syntax/tree.ts";
import { evaluate, evaluateOrDoubt, evaluateTokens, operate } from "./expressions.ts";
import type { Exit, Frame } from "./frame.ts";
import { defineFunction } from "./functions.ts";
import { asDoubt, executeImport } from "./imports.ts";
import { extend } from "./methods.ts";
import { defineNamedTuple } from "./named-tuples.ts";
import { assign } from "./names.ts";
import {
  Container,
  cannot,
  Dict,
  isInstance,
  isTrue,
  itemsOf,
  Sequence,
  typeName,
  Uncertain,
  type Value,
} from "./values.ts";

const NOT_EVALUATED = ["try", "with", "while", "@", "raise", "global", "nonlocal"];

export async function executeBlock(
  block: readonly Line[] | undefined,
  frame: Frame,
): Promise<Exit | undefined> {
  /** Why the block may have been left already. It is read on, for the calls that it makes. */
  let mayHaveLeft: Uncertain | undefined;
  let exit: Exit | undefined;
  for (const line of block ?? []) {
    try {
      exit = await atLine(line, frame, () => executeLine(line, frame));
    } catch (error) {
      if (!frame.isScript) throw error;
      const reason = asDoubt(error, frame.module.locate(line));
      await forgetStatements([line], frame, reason);
      if (mayLeaveBlock(line)) mayHaveLeft ??= reason;
    }
    if (exit !== undefined) break;
  }
  if (mayHaveLeft !== undefined) throw mayHaveLeft;
  return exit;
}

async function storedValue(tokens: readonly Token[], frame: Frame): Promise<Value> {
  return evaluateOrDoubt(await frame.module.parse(tokens), frame);
}

async function atLine<T>(line: Line, frame: Frame, action: () => Promise<T>): Promise<T> {
  try {
    frame.budget.spend();
    return await action();
  } catch (error) {
    if (!(error instanceof DynametaError) || error.location !== undefined) throw error;
    const location = frame.module.locate(line);
    if (error instanceof Uncertain) throw new Uncertain(error.message, location, error.notes);
    throw withLocation(error, location);
  }
}

async function executeLine(line: Line, frame: Frame): Promise<Exit | undefined> {
  const tokens = frame.module.tokens(line);
  const { keyword } = line;
  if (keyword === "if") return executeIf(line, frame);
  if (keyword === "for") return executeFor(line, frame);
  if (keyword === "with" && frame.module.interpreter.script) return executeWith(line, frame);
  if (keyword === "try" && frame.isScript) return executeTry(line, frame);
  if (keyword === "break" || keyword === "continue") return keyword;
  if (keyword === "return") {
    return { returned: tokens.length === 1 ? null : await storedValue(tokens.slice(1), frame) };
  }
  if (keyword === "yield" && frame.yielded) await executeYield(tokens, frame.yielded, frame);
  else if (keyword === "def") await defineFunction(line, frame, executeBlock);
  else if (keyword === "class") await defineNamedTuple(line, frame, executeBlock);
  else if (keyword === "import" || keyword === "from") await executeImport(line, frame);
  else if (keyword === "assert") await executeAssert(tokens, frame);
  else if (keyword === "del") await executeDelete(line, frame);
  else if (line.body !== undefined || NOT_EVALUATED.includes(keyword)) throw cannot(quote(keyword));
  else if (keyword !== "pass") await executeSimple(tokens, frame);
  return undefined;
}

async function executeIf(first: Line, frame: Frame): Promise<Exit | undefined> {
  for (const line of clausesOf(first)) {
    const test = frame.module.tokens(line).slice(1);
    const holds = () =>
      atLine(line, frame, async () => isTrue(await evaluateTokens(test, frame))).catch(
        async (error: unknown) => {
          throw await enterUnknown(clausesOf(line), error, frame, executeBlock);
        },
      );
    if (line.keyword === "else" || (await holds())) return executeBlock(line.body, frame);
  }
  return undefined;
}

async function executeFor(line: Line, frame: Frame): Promise<Exit | undefined> {
  const tokens = frame.module.tokens(line).slice(1);
  const [names = []] = splitTokens(tokens, "in");
  const target = await frame.module.parse(names);
  const iterable = await evaluateTokens(tokens.slice(names.length + 1), frame);
  frame.budget.spend(iterable);
  const before = changesOf(iterable);
  for (const item of itemsOf(iterable)) {
    if (changesOf(iterable) !== before) break;
    assign(target, item, frame);
    const exit = await executeBlock(line.body, frame);
    if (exit === "break") return undefined;
    if (typeof exit === "object") return exit;
  }
  if (changesOf(iterable) !== before) throw new Uncertain("a loop changes what it goes through");
  return executeBlock(line.nextClause?.body, frame);
}

function changesOf(value: Value): number {
  return value instanceof Container ? value.changes : 0;
}

/** `with open(...) as name`. */
async function executeWith(line: Line, frame: Frame): Promise<Exit | undefined> {
  const closers: (() => void)[] = [];
  try {
    for (const item of splitTokens(frame.module.tokens(line).slice(1), ",")) {
      const [opened = [], [name, ...more] = []] = splitTokens(item, "as");
      if (name === undefined || more.length > 0) throw cannot("this `with`");
      const file = await evaluateTokens(opened, frame);
      if (!isInstance(file) || file.close === undefined) throw cannot("`with`", file);
      frame.scope.bind(name.text, file);
      closers.push(file.close);
    }
  } catch (error) {
    throw await enterUnknown([line], error, frame, executeBlock);
  }
  return executeBlock(line.body, frame).finally(() => {
    for (const close of closers) close();
  });
}

/** Code that is evaluated in full raises nothing, so only a doubt can lead to a handler. */
async function executeTry(line: Line, frame: Frame): Promise<Exit | undefined> {
  const { script } = frame.module.interpreter;
  const clauses = clausesOf(line);
  const bodyOf = (keyword: string) => clauses.find((clause) => clause.keyword === keyword)?.body;
  const earlier = script?.latestDoubt;
  let exit = await executeBlock(line.body, frame);
  const doubt = script?.latestDoubt;
  const mayGoOn = (clause: Line) => clause.keyword === "except" && !endsInExit(clause, frame);
  if (doubt !== earlier && doubt !== undefined && clauses.some(mayGoOn)) {
    await forgetStatements(line.body ?? [], frame, doubt);
    throw await enterUnknown(clauses.slice(1), doubt, frame, executeBlock);
  }
  exit ??= await executeBlock(bodyOf("else"), frame);
  return (await executeBlock(bodyOf("finally"), frame)) ?? exit;
}

async function executeYield(
  tokens: readonly Token[],
  yielded: Sequence,
  frame: Frame,
): Promise<void> {
  if (tokens[1]?.text === "from") extend(yielded, await evaluateTokens(tokens.slice(2), frame));
  else yielded.append(await evaluateTokens(tokens.slice(1), frame));
}

async function executeAssert(tokens: readonly Token[], frame: Frame): Promise<void> {
  const [test = []] = splitTokens(tokens.slice(1), ",");
  if (!isTrue(await evaluateTokens(test, frame))) throw new Uncertain("this assertion fails");
}

async function executeDelete(line: Line, frame: Frame): Promise<void> {
  const tokens = frame.module.tokens(line);
  if (tokens.some(({ kind, text }) => kind !== "name" && text !== ",")) {
    throw new Uncertain("an item or attribute is deleted here");
  }
  for (const name of boundNames(line, tokens)) {
    const reason = new Uncertain(`${quote(name)} has been deleted`, frame.module.locate(line));
    frame.scope.bind(name, reason);
  }
}

async function executeSimple(tokens: readonly Token[], frame: Frame): Promise<void> {
  const assignment = readAssignment(tokens);
  if (assignment !== undefined) return executeAssignment(assignment, frame);
  const isBareAnnotation = tokens[1]?.text === ":" && !tokens.some(({ text }) => text === ":=");
  if (isBareAnnotation) return;
  await evaluateTokens(tokens, frame);
}

async function executeAssignment(assignment: Assignment, frame: Frame): Promise<void> {
  const value = await storedValue(assignment.value, frame);
  for (const tokens of assignment.targets) {
    const target = await frame.module.parse(tokens);
    if (assignment.operator !== undefined) {
      await update(target, assignment.operator, value, frame);
    } else await store(target, value, frame);
  }
}

async function store(target: Expression, value: Value, frame: Frame): Promise<void> {
  if (target.kind !== "index") return assign(target, value, frame);
  const object = await evaluate(target.object, frame);
  if (!(object instanceof Dict)) throw new Uncertain("an item is changed here");
  object.set(await evaluate(target.index, frame), value);
}

async function update(
  target: Expression,
  operator: string,
  operand: Value,
  frame: Frame,
): Promise<void> {
  const current = await evaluate(target, frame);
  frame.budget.spend(operand);
  if (isList(current) && operator === "+") extend(current, operand);
  else if (current instanceof Dict && operator === "|") current.update(operand);
  else if (/^(list|dict|set)$/.test(typeName(current))) throw cannot(`\`${operator}=\``, current);
  else await store(target, operate(operator, current, operand, frame), frame);
}

function isList(value: Value): value is Sequence {
  return value instanceof Sequence && value.kind === "list";
}
