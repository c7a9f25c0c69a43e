/**
 * A script goes on past code that cannot be evaluated. All that such code could change is then in
 * doubt: the names that it binds, the lists and dicts that it can reach, and perhaps the files.
 */

import { quote } from "../../core/sdk.ts";
import type { Frame } from "../evaluate/frame.ts";
import { Imported } from "../evaluate/imported.ts";
import { importIntoScript } from "../evaluate/imports.ts";
import { type Binding, Scope } from "../evaluate/scope.ts";
import {
  Container,
  Dict,
  isInstance,
  isMutable,
  type Lookup,
  typeName,
  Uncertain,
  type Value,
} from "../evaluate/values.ts";
import { boundNames } from "../syntax/bindings.ts";
import { readImports } from "../syntax/imports.ts";
import {
  clausesOf,
  type Line,
  linesIn,
  type Outline,
  opensScope,
  type Span,
} from "../syntax/outline.ts";
import { locate, type Token, withInner } from "../syntax/tokens.ts";
import {
  bindsAnyName,
  changedKeys,
  isArgumentOf,
  isOnlyRead,
  keyAt,
  writtenKeys,
} from "./effects.ts";
import type { Definition } from "./state.ts";

/** A last decorator that is known not to call its function. */
const WRAPPER = /@[\w.]*(?:contextmanager|cache|wraps)\b.*\s*$/;

const EXIT = /^(?:raise\b|(?:sys\.exit|os\._exit|exit|quit)\s*\()/;

export async function forgetExpression(span: Span, frame: Frame, reason: Uncertain): Promise<void> {
  await new Forgetting(frame, reason).code(span, placeOf(frame));
}

export function forgetStatements(
  block: readonly Line[],
  frame: Frame,
  reason: Uncertain,
): Promise<void> {
  return forgetLines(runningLines(block, frame), frame, reason);
}

export async function forgetLines(
  lines: Iterable<Line>,
  frame: Frame,
  reason: Uncertain,
): Promise<void> {
  const forgetting = new Forgetting(frame, reason);
  for (const line of lines) await forgetting.line(line);
}

export function noteDefinition(value: object, header: Line, frame: Frame, replaces?: Value): void {
  frame.module.interpreter.script?.definitions.set(value, { header, replaces, ...placeOf(frame) });
}

/**
 * The lines of a block that run with it: not the bodies of its functions and classes. With a
 * `frame`, nor the branches that end the script, since a build does not take those.
 */
export function* runningLines(block: readonly Line[], frame?: Frame): Generator<Line> {
  for (const line of block.flatMap(clausesOf)) {
    yield line;
    const isDead = frame !== undefined && endsInExit(line, frame);
    if (!opensScope(line) && !isDead) yield* runningLines(line.body ?? [], frame);
  }
}

/** Whether a branch is sure to end the script, and builds nothing first. */
export function endsInExit(clause: Line, { module }: Frame): boolean {
  const { text } = module.outline;
  const last = clause.body?.at(-1);
  if (last === undefined || !["if", "elif", "else", "except"].includes(clause.keyword))
    return false;
  for (let outer = clause.parent; outer !== undefined; outer = outer.parent) {
    if (outer.keyword === "try" || outer.keyword === "with") return false;
  }
  const mayLeave = [...linesIn(clause.body ?? [])].some(({ keyword }) =>
    /^(return|break|continue)$/.test(keyword),
  );
  const mayBuild = text
    .slice(clause.end, last.end)
    .includes(`${module.interpreter.script?.entry}(`);
  return !mayLeave && !mayBuild && EXIT.test(text.slice(last.start, last.end));
}

type Place = Omit<Definition, "header" | "replaces">;

function placeOf({ module, scope, isScript }: Frame): Place {
  const lookup: Lookup = isScript
    ? scope.lookup
    : (name) => module.exported(name).catch(() => undefined);
  return { outline: module.outline, lookup, scope: isScript ? scope : new Scope(lookup) };
}

class Forgetting {
  readonly #frame: Frame;
  readonly #reason: Uncertain;
  readonly #visited = new Set<object>();

  constructor(frame: Frame, reason: Uncertain) {
    this.#frame = frame;
    this.#reason = reason;
    const { script } = frame.module.interpreter;
    if (script !== undefined)
      script.latestDoubt = this.#doubt(reason.message, reason.location, reason.notes);
  }

  /** A line of the frame's own code. */
  async line(line: Line): Promise<void> {
    const frame = this.#frame;
    const { outline } = frame.module;
    const tokens = outline.tokens(line);
    const imports = readImports(tokens).filter(({ member }) => member !== "*");
    for (const item of imports) {
      const value = await importIntoScript(item, line, frame);
      const earlier = frame.scope.bindings.get(item.binds);
      // Had the import not run, the name could not be used at all.
      if (earlier === undefined) frame.scope.bind(item.binds, value);
      else if (!isSameImport(earlier, value)) await this.#unbind(item.binds, line, placeOf(frame));
    }
    if (imports.length > 0) return;
    if (await this.#assignsDict(line, tokens)) return;
    if (!opensScope(line)) await this.code(line, placeOf(frame));
    for (const name of boundNames(line, tokens)) {
      const replaces = await frame.scope.lookup(name);
      const doubt = await this.#unbind(name, line, placeOf(frame));
      if (!opensScope(line)) continue;
      noteDefinition(doubt, line, frame, replaces);
      const before = outline.text.slice(Math.max(0, line.start - 200), line.start);
      if (line.isDecorated && !WRAPPER.test(before)) await this.#spoil(doubt, () => doubt);
    }
  }

  /** After `name = {"key": ...}` the name's keys are still known to be among a few. */
  async #assignsDict(line: Line, [target, equals, ...value]: readonly Token[]): Promise<boolean> {
    const { scope } = this.#frame;
    const [first] = value;
    if (target?.kind !== "name" || equals?.text !== "=" || first === undefined) return false;
    const keys = writtenKeys(value);
    const candidates = () =>
      [scope.bindings.get(target.text) ?? [], ...(scope.former.get(target.text) ?? [])].flat();
    if (keys.includes(undefined)) return false;
    await this.code({ start: first.start, end: line.end }, placeOf(this.#frame));
    const dicts = candidates().filter((each): each is Dict => each instanceof Dict && !each.doubt);
    if (dicts.length < candidates().length) return false;
    const all = [...keys, ...dicts.flatMap((dict) => [...dict.entries.keys()])];
    if (!all.every((key) => typeof key === "string")) return false;
    const doubt = await this.#unbind(target.text, line, placeOf(this.#frame));
    const merged = new Dict();
    for (const key of all) merged.doubtKey(key, doubt);
    for (const dict of dicts) {
      dict.mayBe(merged);
      this.#visited.delete(dict);
    }
    scope.bindings.set(target.text, merged);
    return true;
  }

  async code(span: Span, place: Place, locals: ReadonlySet<string> = new Set()): Promise<void> {
    const { outline, lookup, scope } = place;
    const { script } = this.#frame.module.interpreter;
    const tokens = withInner(outline.tokens(span));
    const location = locate(outline, span.start);
    if (script?.outline === outline) script.skipped.set(span, this.#reason);
    script?.noteEffect(tokens, outline);
    if (bindsAnyName(tokens)) {
      for (const [name, value] of scope.bindings) {
        if (
          typeof value === "function" ||
          /^(function|module|imported|object)$/.test(typeName(value))
        )
          continue;
        await this.#unbind(name, span, place);
      }
    }
    for (const [at, token] of tokens.entries()) {
      this.#frame.budget.spend();
      const isKeyword = token.depth > 0 && tokens[at + 1]?.text === "=";
      if (
        token.kind !== "name" ||
        isKeyword ||
        tokens[at - 1]?.text === "." ||
        locals.has(token.text)
      )
        continue;
      if (script && isArgumentOf(script.entry, tokens, at)) continue;
      const value = await lookup(token.text);
      const doubt = () => this.#doubt(`${quote(token.text)} may be changed here`, location);
      const isStored = value !== undefined && (await this.#use(value, tokens, at, doubt));
      if (isStored || tokens[at + 1]?.text === ":=") await this.#unbind(token.text, span, place);
    }
  }

  /** Follows the attributes and keys after a name. Returns whether it assigns into a module. */
  async #use(
    start: Value,
    tokens: readonly Token[],
    first: number,
    doubt: () => Uncertain,
  ): Promise<boolean> {
    let [value, last] = [start, first];
    for (;;) {
      let inner: Value | undefined;
      if (value instanceof Dict && value.doubt === undefined) {
        const keys = changedKeys(tokens, last);
        for (const key of keys ?? []) {
          for (const part of value.parts(key)) await this.#spoil(part, doubt);
          value.doubtKey(key, doubt());
        }
        if (keys !== undefined) return false;
        const key = keyAt(tokens, last + 1);
        if (key === undefined) break;
        inner = value.entries.get(key);
        last += 3;
      } else if (
        typeof value === "object" &&
        value?.kind === "module" &&
        tokens[last + 1]?.text === "."
      ) {
        const name = tokens[last + 2]?.text ?? "";
        if (/^[-+]?=$/.test(tokens[last + 3]?.text ?? "") && tokens[first]?.depth === 0) {
          this.#frame.module.interpreter.script?.reassigned.set(name, doubt());
          return true;
        }
        inner = await value.exported(name).catch(() => undefined);
        last += 2;
      } else break;
      if (inner === undefined) return false;
      value = inner;
    }
    if (typeName(value) === "module" && tokens[first - 2]?.text === "setattr") {
      const name = tokens[last + 2]?.text.slice(1, -1) ?? "";
      this.#frame.module.interpreter.script?.reassigned.set(name, doubt());
    }
    const isCalled = ["(", "."].includes(tokens[last + 1]?.text ?? "");
    if (value instanceof Container && isOnlyRead(tokens, first, last)) {
      for (const part of value.parts()) await this.#spoil(part, doubt);
    } else await this.#spoil(value, doubt, isCalled);
    return false;
  }

  async #spoil(value: Value, doubt: () => Uncertain, isCalled = false): Promise<void> {
    if (typeof value !== "object" || value === null || this.#visited.has(value)) return;
    const definition = this.#frame.module.interpreter.script?.definitions.get(value);
    // A class that is only handed on, as a command is, runs after the entry has its arguments.
    if (definition?.header.keyword === "class" && !isCalled) return;
    this.#visited.add(value);
    this.#frame.budget.spend();
    if (definition !== undefined) {
      await this.#body(definition);
      await this.#spoil(definition.replaces ?? null, doubt, isCalled);
    } else if (isInstance(value)) value.close?.();
    else if (value instanceof Imported && value.arguments !== undefined) value.doubt ??= doubt();
    else if (value instanceof Container) {
      if (typeName(value) !== "tuple") value.doubt ??= doubt();
      for (const part of value.parts()) await this.#spoil(part, doubt);
    }
  }

  async #body(definition: Definition): Promise<void> {
    const { header, outline } = definition;
    const lines = [...linesIn(header.body ?? [])];
    const locals = new Set(parametersOf(header, outline));
    for (const line of header.keyword === "def" ? runningLines(header.body ?? []) : []) {
      for (const name of boundNames(line, outline.tokens(line))) locals.add(name);
    }
    for (const line of lines.filter(
      ({ keyword }) => keyword === "global" || keyword === "nonlocal",
    )) {
      await this.code(line, definition);
      for (const { kind, text } of outline.tokens(line).slice(1)) {
        if (kind === "name") await this.#unbind(text, line, definition);
      }
    }
    await this.code(header, definition, new Set(parametersOf(header, outline)));
    for (const line of lines) await this.code(line, definition, locals);
  }

  async #unbind(name: string, { start }: Span, { outline, scope }: Place): Promise<Uncertain> {
    const doubt = this.#doubt(`${quote(name)} may be assigned here`, locate(outline, start));
    scope.bind(name, doubt);
    // A change through the name would now be a change to any of these.
    for (const value of scope.former.get(name) ?? []) {
      if (isMutable(value)) await this.#spoil(value, () => doubt);
    }
    scope.former.delete(name);
    return doubt;
  }

  #doubt(message: string, location: Uncertain["location"], notes?: readonly string[]): Uncertain {
    const { message: cause, notes: deeper } = this.#reason;
    return new Uncertain(message, location, notes ?? (deeper.length > 0 ? deeper : [cause]));
  }
}

/** Tools that stand in for each other count as one, as in an import that falls back. */
function isSameImport(earlier: Binding, value: Value): boolean {
  if (!(earlier instanceof Imported && value instanceof Imported)) return earlier === value;
  return earlier.name.split(".").at(-1) === value.name.split(".").at(-1);
}

function parametersOf(header: Line, outline: Outline): string[] {
  const tokens = header.keyword === "def" ? outline.tokens(header) : [];
  const isDeclared = ({ kind, depth }: Token, at: number) =>
    kind === "name" && depth === 1 && /^(\(|,|\*\*?)$/.test(tokens[at - 1]?.text ?? "");
  return tokens.filter(isDeclared).map(({ text }) => text);
}
