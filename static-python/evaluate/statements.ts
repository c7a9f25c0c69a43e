/** Runs statements on known values. Whatever else they might do throws `Uncertain`. */

import { DynametaError, quote, withLocation } from "../../core/sdk.ts";
import { type Assignment, boundNames, readAssignment } from "../syntax/bindings.ts";
import { readImports } from "../syntax/imports.ts";
import type { Line } from "../syntax/outline.ts";
import { splitTokens, type Token } from "../syntax/tokens.ts";
import type { Expression } from "../syntax/tree.ts";
import { assign, evaluate, evaluateTokens, operate } from "./expressions.ts";
import type { Exit, Frame } from "./frame.ts";
import { defineFunction } from "./functions.ts";
import { executeImport } from "./imports.ts";
import { defineNamedTuple } from "./named-tuples.ts";
import {
  cannot,
  Dict,
  freeze,
  isInstance,
  isTrue,
  itemsOf,
  Sequence,
  Uncertain,
  type Value,
} from "./values.ts";

const NOT_EVALUATED = ["try", "with", "while", "@", "raise", "global", "nonlocal"];

export async function executeBlock(
  block: readonly Line[] | undefined,
  frame: Frame,
): Promise<Exit | undefined> {
  for (const line of block ?? []) {
    const exit = await atLine(line, frame, () => executeLine(line, frame));
    if (exit !== undefined) return exit;
  }
  return undefined;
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
  if (keyword === "with" && frame.module.interpreter.library) return executeWith(line, frame);
  if (keyword === "try" && importsTools(line, frame)) return executeBlock(line.body, frame);
  if (keyword === "break" || keyword === "continue") return keyword;
  if (keyword === "return") {
    return { returned: tokens.length === 1 ? null : await evaluateTokens(tokens.slice(1), frame) };
  }
  if (keyword === "def") await defineFunction(line, frame, executeBlock);
  else if (keyword === "class") await defineNamedTuple(line, frame, executeBlock);
  else if (keyword === "import" || keyword === "from") await executeImport(line, frame);
  else if (keyword === "assert") await executeAssert(tokens, frame);
  else if (keyword === "del") await executeDelete(line, frame);
  else if (line.body !== undefined || NOT_EVALUATED.includes(keyword)) throw cannot(quote(keyword));
  else if (keyword !== "pass") await executeSimple(tokens, frame);
  return undefined;
}

async function executeIf(first: Line, frame: Frame): Promise<Exit | undefined> {
  for (let line: Line | undefined = first; line !== undefined; line = line.nextClause) {
    const test = frame.module.tokens(line).slice(1);
    const holds = async () => isTrue(await evaluateTokens(test, frame));
    if (line.keyword === "else" || (await atLine(line, frame, holds))) {
      return executeBlock(line.body, frame);
    }
  }
  return undefined;
}

async function executeFor(line: Line, frame: Frame): Promise<Exit | undefined> {
  const tokens = frame.module.tokens(line).slice(1);
  const [names = []] = splitTokens(tokens, "in");
  const target = await frame.module.parse(names);
  const iterable = freeze(await evaluateTokens(tokens.slice(names.length + 1), frame));
  frame.budget.spend(iterable);
  for (const item of itemsOf(iterable)) {
    assign(target, item, frame);
    const exit = await executeBlock(line.body, frame);
    if (exit === "break") return undefined;
    if (typeof exit === "object") return exit;
  }
  return executeBlock(line.nextClause?.body, frame);
}

/** The tools are installed for a build, so the handlers of such a `try` do not run. */
function importsTools({ body = [], nextClause }: Line, { module }: Frame): boolean {
  const isTool = (line: Line) =>
    module.interpreter.library?.isTool(readImports(module.tokens(line))[0]?.module[0] ?? "");
  return body.every(isTool) && nextClause?.keyword === "except" && !nextClause.nextClause;
}

/** `with open(...) as name`. */
async function executeWith(line: Line, frame: Frame): Promise<Exit | undefined> {
  const [opened = [], [name, ...more] = []] = splitTokens(frame.module.tokens(line).slice(1), "as");
  if (name === undefined || more.length > 0) throw cannot("this `with`");
  const file = await evaluateTokens(opened, frame);
  if (!isInstance(file) || file.close === undefined) throw cannot("`with`", file);
  frame.scope.bindings.set(name.text, file);
  return executeBlock(line.body, frame).finally(file.close);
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
    frame.scope.bindings.set(name, reason);
  }
}

async function executeSimple(tokens: readonly Token[], frame: Frame): Promise<void> {
  const assignment = readAssignment(tokens);
  if (assignment !== undefined) return executeAssignment(assignment, frame);
  const isBareAnnotation = tokens[1]?.text === ":" && !tokens.some(({ text }) => text === ":=");
  if (isBareAnnotation) return;
  const expression = await frame.module.parse(tokens);
  if (!(await growList(expression, frame))) await evaluate(expression, frame);
}

async function executeAssignment(assignment: Assignment, frame: Frame): Promise<void> {
  const value = await evaluateTokens(assignment.value, frame);
  for (const tokens of assignment.targets) {
    const target = await frame.module.parse(tokens);
    if (assignment.operator !== undefined) {
      await update(target, assignment.operator, value, frame);
    } else if (target.kind === "index") {
      const object = await evaluate(target.object, frame);
      if (!(object instanceof Dict)) throw new Uncertain("an item is changed here");
      object.set(await evaluate(target.index, frame), value);
    } else assign(target, value, frame);
  }
}

async function update(
  target: Expression,
  operator: string,
  operand: Value,
  frame: Frame,
): Promise<void> {
  const current = await evaluate(target, frame);
  if (isList(current) && operator === "+") extend(current, operand, frame);
  else if (isList(current) || current instanceof Dict) throw cannot(`\`${operator}=\``, current);
  else assign(target, operate(operator, current, operand, frame), frame);
}

/** Runs `items.append(x)` or `items.extend(x)`, if `expression` is one. */
async function growList(expression: Expression, frame: Frame): Promise<boolean> {
  if (expression.kind !== "call" || expression.callee.kind !== "attribute") return false;
  const { name, object } = expression.callee;
  const [argument] = expression.positional;
  if (argument === undefined || (name !== "append" && name !== "extend")) return false;
  const list = await evaluate(object, frame);
  if (!isList(list)) return false;
  const value = await evaluate(argument, frame);
  if (name === "append") list.append(value);
  else extend(list, value, frame);
  return true;
}

function extend(list: Sequence, items: Value, frame: Frame): void {
  frame.budget.spend(items);
  for (const item of itemsOf(items)) list.append(item);
}

function isList(value: Value): value is Sequence {
  return value instanceof Sequence && value.kind === "list";
}
