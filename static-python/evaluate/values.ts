import { DynametaError, LIMITS, type Location, limitError } from "../../core/sdk.ts";
import type { Constant } from "../syntax/tree.ts";

export type Value = Constant | Sequence | Dict | Callable | Instance | Namespace | Imported;

/** `undefined` if the name is not bound. */
export type Lookup = (name: string) => Promise<Value | Uncertain | undefined>;

/** A module, as other modules see it. */
export interface Namespace {
  readonly kind: "module";
  readonly exported: Lookup;
}

/** What a function needs of the code that calls it. */
export interface Caller {
  readonly budget: { spend(...values: Value[]): void };
  readonly callDepth: number;
  /** A module's globals, as they are while the calling code runs. */
  globalsOf(module: Namespace): Lookup;
}

export interface Callable {
  readonly kind: "function";
  readonly name: string;
  call(positional: Value[], keywords: Map<string, Value>, caller: Caller): Promise<Value> | Value;
}

/** An object of which only some attributes are known. Nothing that we run changes them. */
export interface Instance {
  readonly kind: "object";
  readonly name: string;
  attribute(name: string, caller: Caller): Promise<Value | undefined> | Value | undefined;
  readonly items?: () => Value[];
  /** Only an open file has it. */
  readonly close?: () => void;
}

export function isInstance(value: Value): value is Instance {
  return typeof value === "object" && value?.kind === "object";
}

/** Only running Python could tell. The message says why. */
export class Uncertain extends DynametaError {
  constructor(reason: string, location?: Location, notes?: readonly string[]) {
    super(reason, { location, notes });
  }
}

export interface GivenArgument {
  readonly keyword: string | undefined;
  /** Plain data, in which `Imported` may stand. */
  readonly value: unknown;
  readonly location: Location;
}

/** A part of a build tool, which is not run: its dotted name, and its arguments if it is called. */
export class Imported {
  readonly kind = "imported";
  readonly name: string;
  readonly location: Location;
  readonly arguments: readonly GivenArgument[] | undefined;

  constructor(name: string, location: Location, given?: readonly GivenArgument[]) {
    this.name = name;
    this.location = location;
    this.arguments = given;
  }
}

/** What an item counts for in a size, beside its text: about its memory. */
export const ITEM_SIZE = 16;

abstract class Container {
  size = 0;
  depth = 1;
  holdsMutable = false;
  /** Set once a second reference may exist, so that a change never shows in another place. */
  isFrozen = false;

  protected admit(value: Value): void {
    if (this.isFrozen) throw new Uncertain("a list or dict is changed here");
    freeze(storable(value));
    this.size += ITEM_SIZE + sizeOf(value);
    checkSize(this.size);
    this.holdsMutable ||= isMutable(value);
    if (value instanceof Container) this.depth = Math.max(this.depth, value.depth + 1);
    if (this.depth > LIMITS.nesting) throw limitError("the nesting of a value", LIMITS.nesting);
  }
}

export class Sequence extends Container {
  /** An iterator stands for generators, ranges and views. It can only be consumed at once. */
  readonly kind: "tuple" | "list" | "iterator";
  readonly items: Value[] = [];

  constructor(kind: Sequence["kind"], items: Iterable<Value> = []) {
    super();
    this.kind = kind;
    for (const item of items) this.append(item);
  }

  append(item: Value): void {
    this.admit(item);
    this.items.push(item);
  }
}

export class Dict extends Container {
  readonly kind = "dict";
  readonly entries = new Map<Constant, Value>();

  set(key: Value, value: Value): void {
    this.size += sizeOf(key);
    this.admit(value);
    this.entries.set(asKey(key), value);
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
  return value instanceof Container ? value.size : 0;
}

export function freeze<T extends Value>(value: T): T {
  if (value instanceof Container) value.isFrozen = true;
  return value;
}

export function storable(value: Value): Value {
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
  const types = operands.map(typeName).join(" and ");
  return new Uncertain(`${operation} is not evaluated${types && ` for ${types}`}`);
}

export function asKey(value: Value): Constant {
  // `True` would have to be the same key as `1`.
  if (value === null || typeof value === "string" || typeof value === "bigint") return value;
  throw cannot("a dict key", value);
}

export function asText(value: Value = null): string {
  if (typeof value !== "string") throw new Uncertain(`expected str, found ${typeName(value)}`);
  return value;
}

export function asInteger(value: Value = null): bigint {
  if (!isInteger(value)) throw new Uncertain(`expected int, found ${typeName(value)}`);
  return BigInt(value);
}

export function isInteger(value: Value): value is bigint | boolean {
  return typeof value === "bigint" || typeof value === "boolean";
}

export function isIndexable(value: Value): value is Sequence {
  return value instanceof Sequence && value.kind !== "iterator";
}

export function isTrue(value: Value): boolean {
  if (value === null || typeof value !== "object") return Boolean(value);
  if (value instanceof Dict) return value.entries.size > 0;
  if (isIndexable(value)) return value.items.length > 0;
  if (isInstance(value) && value.name === "re.Match") return true;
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
  if (value instanceof Dict) return [...value.entries.keys()];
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

export function plainData(value: Value): unknown {
  if (typeof value === "bigint") return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
  if (value === null || typeof value !== "object" || value instanceof Imported) return value;
  if (isIndexable(value)) return value.items.map(plainData);
  if (value instanceof Dict && [...value.entries.keys()].every((key) => typeof key === "string")) {
    return Object.fromEntries([...value.entries].map(([key, item]) => [key, plainData(item)]));
  }
  const what = value instanceof Dict ? "dict with other keys than strings" : typeName(value);
  throw new Uncertain(`it holds a ${what}, not data`);
}
