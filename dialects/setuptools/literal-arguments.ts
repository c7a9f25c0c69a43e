/** The value of an argument in a script, where it is the same however the script is run. */

import { DynametaError, LIMITS, type Location, limitError, quote } from "../../core/sdk.ts";
import { boundNames, readAssignment } from "../../static-python/syntax/bindings.ts";
import { readArgument } from "../../static-python/syntax/calls.ts";
import { literalValue, parseExpression } from "../../static-python/syntax/expression.ts";
import { readImports } from "../../static-python/syntax/imports.ts";
import type { Line, Outline } from "../../static-python/syntax/outline.ts";
import {
  bracketItems,
  closingIndex,
  locate,
  splitTokens,
  type Token,
} from "../../static-python/syntax/tokens.ts";

export interface GivenArgument {
  readonly keyword: string | undefined;
  readonly value: unknown;
  readonly location: Location;
}

/** Something that is imported, by its full dotted name, with its arguments if it is called. */
export class Imported {
  readonly name: string;
  readonly location: Location;
  readonly arguments: readonly GivenArgument[] | undefined;

  constructor(name: string, location: Location, given?: readonly GivenArgument[]) {
    this.name = name;
    this.location = location;
    this.arguments = given;
  }
}

/**
 * Plain data, as `literalValue` gives it, in which `Imported` may stand. It follows variables that
 * are assigned once, `+` and `*items`. Anything else is an error at the line that is to blame.
 */
export async function certainValue(outline: Outline, tokens: readonly Token[]): Promise<unknown> {
  const reader = new Reader(outline);
  const value = await reader.value(tokens, 0);
  reader.refuseChanges();
  return value;
}

/** The first part of a value that is not plain data. */
export function importedIn(value: unknown): Imported | undefined {
  // A set, since a variable's value may stand in many places.
  const parts = new Set([value]);
  for (const part of parts) {
    if (part instanceof Imported) return part;
    if (typeof part === "object") for (const inner of Object.values(part ?? {})) parts.add(inner);
  }
  return undefined;
}

class Reader {
  readonly #outline: Outline;
  readonly #variables = new Map<string, unknown>();
  /** The offsets of the names whose use is understood. */
  readonly #seen = new Set<number>();
  #joinedSize = 0;

  constructor(outline: Outline) {
    this.#outline = outline;
  }

  async value(tokens: readonly Token[], depth: number): Promise<unknown> {
    const [first] = tokens;
    if (depth > LIMITS.nesting) throw limitError("nesting", LIMITS.nesting, this.#locate(first));
    const terms = splitTokens(tokens, "+");
    if (terms.length > 1 && terms.every((term) => term.length > 0)) return this.#sum(terms, depth);
    const closesAtEnd = (open: number) => closingIndex(tokens, open) === tokens.length - 1;
    if (first?.kind === "operator" && closesAtEnd(0)) {
      const inside = tokens.slice(1, -1);
      const isGroup = inside.length > 0 && splitTokens(inside, ",").length === 1;
      if (first.text === "(" && isGroup) return this.value(inside, depth + 1);
      if (first.text === "{") return this.#dict(bracketItems(tokens, 0), depth);
      if (/^[[(]$/.test(first.text)) return this.#list(bracketItems(tokens, 0), depth);
    }
    if (first?.kind === "name" && !/^(True|False|None)$/.test(first.text)) {
      let end = 1;
      while (tokens[end]?.text === "." && tokens[end + 1]?.kind === "name") end += 2;
      if (end === tokens.length) return this.#named(first, tokens, depth);
      if (tokens[end]?.text === "(" && closesAtEnd(end)) {
        const callee = await this.#named(first, tokens.slice(0, end), depth);
        if (callee instanceof Imported && callee.arguments === undefined) {
          const given = await this.#arguments(bracketItems(tokens, end), depth);
          return new Imported(callee.name, this.#locate(first), given);
        }
      }
    }
    const literal = literalValue(await parseExpression(this.#outline, tokens));
    if (literal === undefined) throw this.#computed(tokens);
    return literal;
  }

  /** A list or an object can be changed wherever it is mentioned. */
  refuseChanges(): void {
    for (const [name, value] of this.#variables) {
      const isImport = value instanceof Imported && value.arguments === undefined;
      if (typeof value !== "object" || value === null || isImport) continue;
      for (const line of this.#outline.mentions(name)) {
        const other = this.#outline.tokens(line).find((token, at, all) => {
          const isKeyword = token.depth > 0 && all[at + 1]?.text === "=";
          const isVariable = token.text === name && !isKeyword && all[at - 1]?.text !== ".";
          return isVariable && !this.#seen.has(token.start);
        });
        if (other !== undefined) throw this.#error(other, `${quote(name)} may be changed here`);
      }
    }
  }

  async #sum(terms: readonly Token[][], depth: number): Promise<unknown> {
    const values: unknown[] = [];
    for (const term of terms) values.push(this.#joined(await this.value(term, depth + 1), term));
    if (values.every((value) => typeof value === "string")) return values.join("");
    if (values.every(Array.isArray)) return values.flat();
    throw this.#computed(terms.flat());
  }

  async #list(items: readonly Token[][], depth: number): Promise<unknown[]> {
    const parts: unknown[][] = [];
    for (const item of items) {
      const isStarred = item[0]?.text === "*";
      const value = await this.value(item.slice(isStarred ? 1 : 0), depth + 1);
      if (!isStarred) parts.push([value]);
      else if (Array.isArray(value)) parts.push(this.#joined(value, item));
      else throw this.#computed(item);
    }
    return parts.flat();
  }

  /** A few lines of `b = a + a` would otherwise fill the memory. */
  #joined<T>(value: T, [first]: readonly Token[]): T {
    this.#joinedSize += typeof value === "string" || Array.isArray(value) ? value.length : 0;
    if (this.#joinedSize <= LIMITS.valueSize) return value;
    throw limitError("the size of a value", LIMITS.valueSize, this.#locate(first));
  }

  async #dict(items: readonly Token[][], depth: number): Promise<unknown> {
    const entries: [string, unknown][] = [];
    for (const item of items) {
      const [before = [], after, more] = splitTokens(item, ":");
      if (after === undefined || more !== undefined) throw this.#computed(item);
      const key = await this.value(before, depth + 1);
      if (typeof key !== "string") throw this.#computed(item);
      entries.push([key, await this.value(after, depth + 1)]);
    }
    return Object.fromEntries(entries);
  }

  async #arguments(items: readonly Token[][], depth: number): Promise<GivenArgument[]> {
    const given: GivenArgument[] = [];
    for (const item of items) {
      const { keyword, value } = readArgument(item);
      if (keyword?.startsWith("*")) throw this.#computed(item);
      const location = this.#locate(item[0]);
      given.push({ keyword, value: await this.value(value, depth + 1), location });
    }
    return given;
  }

  async #named(name: Token, dotted: readonly Token[], depth: number): Promise<unknown> {
    this.#seen.add(name.start);
    if (!this.#variables.has(name.text)) {
      this.#variables.set(name.text, await this.#variable(name, depth));
    }
    const value = this.#variables.get(name.text);
    if (value instanceof Imported && value.arguments === undefined) {
      const attributes = dotted.slice(1).map((token) => token.text);
      return new Imported(value.name + attributes.join(""), this.#locate(name));
    }
    if (dotted.length > 1) throw this.#computed(dotted);
    return value;
  }

  async #variable(name: Token, depth: number): Promise<unknown> {
    const outline = this.#outline;
    const binders = outline.mentions(name.text).filter((line) => this.#binds(line, name.text));
    const origins = binders.map((line) => importedAs(outline.tokens(line), name.text));
    const [origin] = origins;
    // The same import may be tried twice, around an attempt to install it.
    const other = binders.find((_, at) => at > 0 && (!origin || origins[at] !== origin));
    if (other !== undefined) throw this.#error(other, `${quote(name.text)} is set more than once`);
    if (origin !== undefined) return new Imported(origin, this.#locate(name));
    const [line] = binders;
    const assignment = line?.body || !line ? undefined : readAssignment(outline.tokens(line));
    const [[target, ...unpacked] = [], ...chained] = assignment?.targets ?? [];
    const isPlain = target?.text === name.text && unpacked.length + chained.length === 0;
    if (!isPlain || assignment === undefined || assignment.operator !== undefined) {
      throw this.#error(line ?? name, `${quote(name.text)} is not set by a plain assignment`);
    }
    this.#seen.add(target.start);
    const items = splitTokens(assignment.value, ",");
    if (items.length === 1) return this.value(assignment.value, depth + 1);
    const present = items.filter((item) => item.length > 0);
    return this.#list(present, depth);
  }

  #binds(line: Line, name: string): boolean {
    const tokens = this.#outline.tokens(line);
    return line.keyword === "def" || boundNames(line, tokens).has(name);
  }

  #computed(tokens: readonly Token[]): Error {
    const source = this.#outline.text.slice(tokens[0]?.start, tokens.at(-1)?.end);
    return this.#error(tokens[0], `${quote(source.replace(/\s+/g, " "))} is computed`);
  }

  #error(place: { start: number } | undefined, cause: string): Error {
    return new DynametaError(cause, { location: this.#locate(place) });
  }

  #locate(place: { start: number } | undefined): Location {
    return locate(this.#outline, place?.start ?? 0);
  }
}

/** The full name of what an import statement binds to `name`. */
function importedAs(tokens: readonly Token[], name: string): string | undefined {
  const item = readImports(tokens).findLast(({ binds }) => binds === name);
  if (item === undefined) return undefined;
  if (item.member === undefined && item.alias === undefined) return name;
  return ".".repeat(item.level) + [...item.module, item.member ?? []].flat().join(".");
}
