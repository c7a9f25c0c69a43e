import { LIMITS, limitError, quote } from "../../core/sdk.ts";
import { noteDefinition } from "../script/forget.ts";
import { definedName } from "../syntax/bindings.ts";
import { enclosingScopes, type Line, linesIn } from "../syntax/outline.ts";
import { bracketItems, splitTokens, type Token, withInner } from "../syntax/tokens.ts";
import { evaluateTokens } from "./expressions.ts";
import type { Frame, RunBlock } from "./frame.ts";
import { Scope } from "./scope.ts";
import {
  type Callable,
  cannot,
  Dict,
  freeze,
  isMutable,
  Sequence,
  storable,
  Uncertain,
  type Value,
} from "./values.ts";

interface Parameter {
  readonly name: string;
  /** `*` or `**`, or empty. A bare `*` has no name. */
  readonly stars: string;
  readonly fallback: Value | undefined;
}

/** Runs a `def` at module level, or anywhere in a script. */
export async function defineFunction(line: Line, frame: Frame, run: RunBlock): Promise<void> {
  if (line.isDecorated) throw cannot("a decorated function");
  if (frame.callDepth > 0 && !frame.isScript) throw cannot("a nested function");
  const defined = await functionAt(line, frame, run);
  frame.scope.bind(defined.name, defined);
}

/** The function that a `def` makes, before any decorator. */
export async function functionAt(line: Line, frame: Frame, run: RunBlock): Promise<Callable> {
  const { module } = frame;
  const tokens = module.tokens(line);
  const yields = [...linesIn(line.body ?? [])].filter((inner) =>
    withInner(module.tokens(inner)).some(({ text }) => text === "yield"),
  );
  const isPlain = (inner: Line) =>
    frame.isScript && inner.keyword === "yield" && enclosingScopes(inner).at(-1) === line;
  if (tokens[0]?.text === "async" || !yields.every(isPlain))
    throw cannot("a generator or coroutine");
  const open = tokens.findIndex((token) => token.text === "(" && token.depth === 0);
  const parameters: Parameter[] = [];
  for (const item of bracketItems(tokens, open)) {
    if (item[0]?.text !== "/") parameters.push(await readParameter(item, frame));
  }
  const name = definedName(tokens);
  const call: Callable["call"] = async (positional, keywords, caller) => {
    if (caller.callDepth >= LIMITS.nesting) throw limitError("the depth of calls", LIMITS.nesting);
    // Outside a script a call changes nothing beyond itself: all that it is handed is frozen.
    const handed = (value: Value) => (caller.isScript ? value : freeze(storable(value)));
    const outer = frame.isScript ? frame.scope.lookup : caller.globalsOf(module);
    const scope = new Scope(async (global) => {
      const value = await outer(global);
      return value === undefined ? value : handed(value);
    });
    const bound = bindArguments(parameters, [...positional], new Map(keywords));
    if (bound === undefined) throw new Uncertain(`${quote(name)} is given the wrong arguments`);
    for (const [parameter, value] of bound) scope.bind(parameter, handed(value));
    const yielded = yields.length > 0 ? new Sequence("iterator") : undefined;
    const exit = await run(line.body, {
      ...caller,
      module,
      scope,
      yielded,
      around: undefined,
      callDepth: caller.callDepth + 1,
    });
    if (yielded !== undefined) return yielded;
    return typeof exit === "object" ? storable(exit.returned, caller) : null;
  };
  const defined: Callable = { kind: "function", name, call };
  noteDefinition(defined, line, frame);
  return defined;
}

async function readParameter(tokens: Token[], frame: Frame): Promise<Parameter> {
  const [declaration = [], written] = splitTokens(tokens, "=");
  const stars = declaration[0]?.kind === "name" ? "" : (declaration[0]?.text ?? "");
  const fallback = written && storable(await evaluateTokens(written, frame));
  // Any other call might have changed it.
  if (fallback !== undefined && isMutable(fallback) && !frame.isScript)
    throw cannot("a default", fallback);
  return { name: declaration[stars === "" ? 0 : 1]?.text ?? "", stars, fallback };
}

function bindArguments(
  parameters: readonly Parameter[],
  positional: Value[],
  keywords: Map<string, Value>,
): Map<string, Value> | undefined {
  const bound = new Map<string, Value>();
  for (const { name, stars, fallback } of parameters) {
    let value = fallback;
    if (stars === "**") {
      const rest = new Dict();
      for (const [key, item] of keywords) rest.set(key, item);
      keywords.clear();
      value = rest;
    } else if (stars === "*") value = new Sequence("tuple", positional.splice(0));
    else if (positional.length > 0) value = positional.shift();
    else if (keywords.has(name)) {
      value = keywords.get(name);
      keywords.delete(name);
    }
    if (value === undefined) return undefined;
    bound.set(name, value);
  }
  return positional.length === 0 && keywords.size === 0 ? bound : undefined;
}
