import { DynametaError, LIMITS, type Location, limitError } from "../../core/sdk.ts";
import type { Constant } from "../syntax/tree.ts";
import { Imported } from "./imported.ts";

/** `Uncertain` is one only in a script, which goes on past what it cannot tell. */
export type Value =
  Constant | Sequence | Dict | Callable | Instance | Namespace | Imported | Uncertain;

type Key = Constant | Instance;

/** `undefined` if the name is not bound. */
export type Lookup = (name: string) => Promise<Value | undefined>;

/** A module, as other modules see it. */
export interface Namespace {
  readonly kind: "module";
  readonly exported: Lookup;
}

/** What a function needs of the code that calls it. */
export interface Caller {
  readonly budget: { spend(...values: Value[]): void };
  readonly callDepth: number;
  /** Whether the code runs in order as part of a script, and not on demand for one value. */
  readonly isScript: boolean;
  /** A module's globals, as they are while the calling code runs. */
  globalsOf(module: Namespace): Lookup;
}

export interface Callable {
  readonly kind: "function";
  readonly name: string;
  call(positional: Value[], keywords: Map<string, Value>, caller: Caller): Promise<Value> | Value;
  /** For a class: its own functions, such as `str.strip`. */
  attribute?(name: string): Value | undefined;
}

/** An object of which only some attributes are known. Nothing that we run changes them. */
export interface Instance {
  readonly kind: "object";
  readonly name: string;
  attribute(name: string, caller: Caller): Promise<Value | undefined> | Value | undefined;
  readonly items?: () => Value[];
  /** Only an open file has it. */
  readonly close?: () => void;
  /** What `str()` gives. Only a path has it. */
  readonly text?: string;
  /** For a value that is only partly known: how it compares with `other`, if that is certain. */
  readonly compare?: (other: Value) => number | undefined;
}

export function isInstance(value: Value): value is Instance {
  return typeof value === "object" && value?.kind === "object";
}

/** Only running Python could tell. The message says why. */
export class Uncertain extends DynametaError {
  readonly kind = "unknown";

  constructor(reason: string, location?: Location, notes?: readonly string[]) {
    super(reason, { location, notes });
  }
}

/** What an item counts for in a size, beside its text: about its memory. */
export const ITEM_SIZE = 16;

/** How many lists and dicts may hold one that grows, directly or not. */
const MAX_HOLDERS = 1000;

export abstract class Container {
  size = 0;
  depth = 1;
  /** How often it has been changed. */
  changes = 0;
  holdsMutable = false;
  /** Set once code may hold it that runs out of order, so that a change never shows there. */
  isFrozen = false;
  /** Set once code that is not run may have changed it. Reading it then throws this. */
  doubt: Uncertain | undefined;
  readonly #holders: Container[] = [];
  readonly #held: { readonly key: Value; readonly value: Value }[] = [];

  /** All that it holds or once held (under `key`, if given), even if it is in doubt. */
  parts(key?: string): Value[] {
    return this.#held
      .filter((each) => key === undefined || each.key === key)
      .map(({ value }) => value);
  }

  /** Makes any later doubt about it fall on `other` too, which may be the very same. */
  mayBe(other: Value): void {
    this.#held.push({ key: null, value: other });
  }

  protected checkKnown(): void {
    if (this.doubt !== undefined) throw this.doubt;
  }

  protected checkChange(): void {
    this.checkKnown();
    if (this.isFrozen) throw new Uncertain("a list or dict is changed here");
    this.changes++;
  }

  protected admit(value: Value, key: Value = null): void {
    this.checkChange();
    if (typeof storable(value) === "object") this.#held.push({ key, value });
    this.holdsMutable ||= isMutable(value);
    const inner = value instanceof Container ? value : undefined;
    if (inner && isMutable(value) && !inner.isFrozen) inner.#holders.push(this);
    // Sizes count through every holder, so that no value can be far larger than it seems.
    const growing: [Container, number][] = [[this, (inner?.depth ?? 0) + 1]];
    for (const [container, depth] of growing) {
      container.size += ITEM_SIZE + sizeOf(key) + sizeOf(value);
      container.depth = Math.max(container.depth, depth);
      checkSize(container.size);
      if (depth > LIMITS.nesting) throw limitError("the nesting of a value", LIMITS.nesting);
      for (const holder of container.#holders) {
        if (growing.push([holder, container.depth + 1]) <= MAX_HOLDERS) continue;
        throw limitError("the number of places that hold one list or dict", MAX_HOLDERS);
      }
    }
  }
}

export class Sequence extends Container {
  /** An iterator stands for generators, ranges and views. It can only be consumed at once. */
  readonly kind: "tuple" | "list" | "set" | "iterator";
  /** The names of its items, for a named tuple of the library. */
  fields: readonly string[] | undefined;
  readonly #items: Value[] = [];
  /** A set holds strings alone, whose order Python does not promise. */
  readonly #members: Set<string> | undefined;

  constructor(kind: Sequence["kind"], items: Iterable<Value> = []) {
    super();
    this.kind = kind;
    this.#members = kind === "set" ? new Set() : undefined;
    for (const item of items) this.append(item);
  }

  get items(): readonly Value[] {
    this.checkKnown();
    return this.#items;
  }

  append(item: Value): void {
    this.admit(item);
    if (this.#members?.has(asText(item))) return;
    this.#members?.add(asText(item));
    this.#items.push(item);
  }

  /** Lets `edit` move or remove the items of a list. */
  rearrange<T>(edit: (items: Value[]) => T): T {
    this.checkChange();
    return edit(this.#items);
  }
}

/** A key whose value is `Uncertain` may also not be there at all. */
export class Dict extends Container {
  readonly kind = "dict";
  readonly #entries = new Map<Key, Value>();

  get entries(): ReadonlyMap<Key, Value> {
    this.checkKnown();
    return this.#entries;
  }

  /** Like `entries`, where it matters which keys there are. */
  get certainEntries(): ReadonlyMap<Key, Value> {
    for (const value of this.entries.values()) if (value instanceof Uncertain) throw value;
    return this.#entries;
  }

  has(key: Value): boolean {
    const value = this.entries.get(asKey(key));
    if (value instanceof Uncertain) throw value;
    return value !== undefined;
  }

  set(key: Value, value: Value): void {
    this.admit(value, key);
    this.#entries.set(asKey(key), value);
  }

  delete(key: Value): void {
    this.checkChange();
    this.#entries.delete(asKey(key));
  }

  doubtKey(key: string, reason: Uncertain): void {
    this.#entries.set(key, reason);
  }

  /** Adds the entries of a dict, or the pairs of any other iterable. */
  update(source: Value): this {
    if (source instanceof Dict) {
      for (const [key, value] of source.entries) this.set(key, value);
      return this;
    }
    for (const pair of itemsOf(source)) {
      const [key, value, extra] = itemsOf(pair);
      if (key === undefined || value === undefined || extra !== undefined) {
        throw new Uncertain("a dict is made of items that are no pairs");
      }
      this.set(key, value);
    }
    return this;
  }
}

export function checkSize(size: number): void {
  if (size > LIMITS.valueSize) throw limitError("the size of a value", LIMITS.valueSize);
}

export function sizeOf(value: Value): number {
  if (typeof value === "string") return value.length;
  return value instanceof Container || value instanceof Imported ? value.size : 0;
}

export function freeze<T extends Value>(value: T): T {
  if (value instanceof Container && !value.isFrozen) {
    value.isFrozen = true;
    for (const part of value.parts()) freeze(part);
  }
  return value;
}

/** A script may bind anything to a name, as it sees every later use. */
export function storable(value: Value, { isScript } = { isScript: false }): Value {
  if (isScript) return value;
  if (typeName(value) === "iterator") throw new Uncertain("an iterator is kept for later");
  if (isInstance(value) && value.close) throw new Uncertain("an open file is kept for later");
  return value;
}

/** Whether code that gets hold of `value` could change it. */
export function isMutable(value: Value): boolean {
  if (value instanceof Imported) return value.arguments !== undefined;
  return value instanceof Container && (typeName(value) !== "tuple" || value.holdsMutable);
}

export function typeName(value: Value): string {
  if (typeof value === "string") return "str";
  if (typeof value === "bigint") return "int";
  if (typeof value === "boolean") return "bool";
  return value === null ? "None" : value.kind;
}

/** The error for an operation that we don't have, or that Python would refuse. */
export function cannot(operation: string, ...operands: Value[]): Uncertain {
  const unknown = operands.find((operand) => operand instanceof Uncertain);
  if (unknown !== undefined) return unknown;
  const partly = operands.filter(isInstance).find(({ compare }) => compare !== undefined);
  if (partly !== undefined) return new Uncertain(`this depends on \`${partly.name}\``);
  const types = operands.map(typeName).join(" and ");
  return new Uncertain(`${operation} is not evaluated${types && ` for ${types}`}`);
}

export function asKey(value: Value): Key {
  // `True` would have to be the same key as `1`.
  if (value === null || typeof value === "string" || typeof value === "bigint") return value;
  if (isInstance(value) && value.name === "re.Pattern") return value;
  throw cannot("a dict key", value);
}

export function asText(value: Value = null): string {
  if (typeof value !== "string") throw mismatch("str", value);
  return value;
}

export function asInteger(value: Value = null): bigint {
  if (!isInteger(value)) throw mismatch("int", value);
  return BigInt(value);
}

function mismatch(type: string, value: Value): Uncertain {
  if (value instanceof Uncertain) return value;
  return new Uncertain(`expected ${type}, found ${typeName(value)}`);
}

export function isInteger(value: Value): value is bigint | boolean {
  return typeof value === "bigint" || typeof value === "boolean";
}

export function isIndexable(value: Value): value is Sequence {
  return value instanceof Sequence && (value.kind === "list" || value.kind === "tuple");
}

export function isTrue(value: Value): boolean {
  if (value === null || typeof value !== "object") return Boolean(value);
  if (value instanceof Dict) return value.certainEntries.size > 0;
  if (value instanceof Sequence && value.kind !== "iterator") return value.items.length > 0;
  if (isInstance(value) && /^(re\.Match|Path)$/.test(value.name)) return true;
  throw cannot("truth", value);
}

/** Python counts code points. */
export function characters(text: string): string[] {
  checkSize(text.length * ITEM_SIZE);
  return Array.from(text);
}

/** What iterating over `value` gives. */
export function itemsOf(value: Value = null): Value[] {
  if (typeof value === "string") return characters(value);
  if (value instanceof Sequence) return [...value.items];
  if (value instanceof Dict) return [...value.certainEntries.keys()];
  if (isInstance(value) && value.items) return value.items();
  throw cannot("iteration", value);
}

/** Joins without first building a text that is past the limit. */
export function joinTexts(texts: Iterable<string>, separator = ""): string {
  const parts: string[] = [];
  let size = -separator.length;
  for (const text of texts) {
    size += separator.length + text.length;
    checkSize(size);
    parts.push(text);
  }
  return parts.join(separator);
}
