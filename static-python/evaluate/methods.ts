/** The methods of `str`, `list`, `dict` and `set`. */

import { LIMITS, quote } from "../../core/sdk.ts";
import { formatField, formatMethod } from "./format.ts";
import { equals, order, setOperation } from "./operators.ts";
import { subscript } from "./subscripts.ts";
import {
  asInteger,
  asKey,
  asText,
  cannot,
  characters,
  checkSize,
  Dict,
  ITEM_SIZE,
  itemsOf,
  joinTexts,
  Sequence,
  typeName,
  Uncertain,
  type Value,
} from "./values.ts";

type Method<Self> = (self: Self, ...positional: Value[]) => Value;
type Methods<Self> = Record<string, [maxArguments: number, method: Method<Self>]>;

/** Python's white space, which is not JavaScript's. */
const SPACES =
  "\t\n\v\f\r\x1c\x1d\x1e\x1f \x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000";
const LINE_BREAKS = "\n\v\f\r\x1c\x1d\x1e\x85\u2028\u2029";

const TEXT_METHODS: Methods<string> = {
  join: [1, (self, items) => joinTexts(itemsOf(items).map(asText), self)],
  split: [2, (self, separator, most) => new Sequence("list", split(self, separator, most))],
  rsplit: [2, (self, separator, most) => new Sequence("list", splitFromEnd(self, separator, most))],
  splitlines: [0, (self) => new Sequence("list", splitLines(self))],
  strip: [1, (self, set) => stripEnd(stripStart(self, set), set)],
  lstrip: [1, stripStart],
  rstrip: [1, stripEnd],
  replace: [3, (self, old, text, most) => joinTexts(split(self, asText(old), most), asText(text))],
  lower: [0, (self) => ascii(self).toLowerCase()],
  upper: [0, (self) => ascii(self).toUpperCase()],
  isdigit: [0, (self) => /^\d+$/.test(ascii(self))],
  startswith: [1, (self, prefix) => affixes(prefix).some((text) => self.startsWith(text))],
  endswith: [1, (self, suffix) => affixes(suffix).some((text) => self.endsWith(text))],
  removeprefix: [1, (self, prefix) => removePrefix(self, asText(prefix))],
  removesuffix: [1, (self, suffix) => removeSuffix(self, asText(suffix))],
  partition: [1, (self, separator) => partition(split(self, asText(separator), 1n), separator)],
  rpartition: [1, partitionFromEnd],
  count: [1, (self, part) => BigInt(split(self, asText(part)).length - 1)],
  find: [1, (self, part) => find(self, asText(part))],
  index: [1, (self, part) => found(find(self, asText(part)))],
  isspace: [0, (self) => self !== "" && stripStart(self) === ""],
  zfill: [1, (self, width) => zeroFill(self, Number(asInteger(width)))],
};

const DICT_METHODS: Methods<Dict> = {
  get: [2, (self, key = null, fallback = null) => valueOr(self.entries.get(asKey(key)), fallback)],
  keys: [0, (self) => new Sequence("iterator", self.certainEntries.keys())],
  values: [0, (self) => new Sequence("iterator", self.certainEntries.values())],
  items: [0, (self) => iteratorOfTuples([...self.certainEntries])],
  copy: [0, (self) => new Dict().update(self)],
  update: [1, (self, source = "") => none(self.update(source))],
  setdefault: [2, setDefault],
  pop: [2, popKey],
};

const LIST_METHODS: Methods<Sequence> = {
  copy: [0, (self) => new Sequence("list", self.items)],
  index: [1, (self, item = null) => BigInt(indexOf(self, item))],
  append: [1, (self, item = null) => none(self.append(item))],
  extend: [1, extend],
  insert: [2, insert],
  remove: [
    1,
    (self, item = null) => none(self.rearrange((all) => all.splice(indexOf(self, item), 1))),
  ],
  sort: [0, (self) => none(self.rearrange((all) => all.sort(order)))],
};

const SET_METHODS: Methods<Sequence> = {
  add: [1, (self, item = null) => none(self.append(item))],
  update: [1, extend],
  union: [1, (self, other = "") => setOperation("|", self, other) ?? null],
  intersection: [1, (self, other = "") => setOperation("&", self, other) ?? null],
  difference: [1, (self, other = "") => setOperation("-", self, other) ?? null],
};

export function callMethod(
  self: Value,
  name: string,
  positional: Value[],
  keywords: ReadonlyMap<string, Value>,
): Value {
  const call = <Self extends Value>(methods: Methods<Self>, receiver: Self): Value => {
    const [maxArguments = 0, method] = (Object.hasOwn(methods, name) && methods[name]) || [];
    if (method === undefined) throw cannot(quote(`.${name}()`), self);
    if (positional.length > maxArguments || keywords.size > 0) {
      throw cannot(`${quote(`.${name}()`)} with these arguments`);
    }
    return method(receiver, ...positional);
  };
  if (typeof self === "string") {
    return name === "format" ? formatMethod(self, positional, keywords) : call(TEXT_METHODS, self);
  }
  if (self instanceof Dict && name === "update" && keywords.size > 0) {
    callMethod(self, name, positional, new Map());
    for (const [key, value] of keywords) self.set(key, value);
    return null;
  }
  if (self instanceof Dict) return call(DICT_METHODS, self);
  if (self instanceof Sequence && self.kind === "list") return call(LIST_METHODS, self);
  if (self instanceof Sequence && self.kind === "set") return call(SET_METHODS, self);
  return call({}, self);
}

export function extend(self: Sequence, items?: Value): null {
  for (const item of itemsOf(items)) self.append(item);
  return null;
}

function insert(self: Sequence, index?: Value, item: Value = null): null {
  const at = Number(asInteger(index));
  self.append(item);
  return none(self.rearrange((all) => all.splice(at, 0, all.pop() ?? null)));
}

function indexOf(self: Sequence, item: Value): number {
  const index = self.items.findIndex((other) => equals(other, item));
  if (index === -1) throw new Uncertain("an item is not in its list");
  return index;
}

function setDefault(self: Dict, key: Value = null, fallback: Value = null): Value {
  if (!self.has(key)) self.set(key, fallback);
  return subscript(self, key);
}

function popKey(self: Dict, key: Value = null, fallback?: Value): Value {
  const value = self.has(key) || fallback === undefined ? subscript(self, key) : fallback;
  self.delete(key);
  return value;
}

/** The result of a method that changes its object. */
function none(_change: unknown): null {
  return null;
}

export function iteratorOfTuples(rows: readonly Value[][]): Sequence {
  const tuples = rows.map((row) => new Sequence("tuple", row));
  return new Sequence("iterator", tuples);
}

function splitLines(text: string): string[] {
  const lines = splitBounded(text, new RegExp(`\r\n|[${LINE_BREAKS}]`));
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

function split(text: string, separator: Value = null, most: Value = -1n): string[] {
  const count = Number(asInteger(most));
  if (separator === null && count < 0) {
    return splitBounded(text, new RegExp(`[${SPACES}]+`)).filter((part) => part !== "");
  }
  if (separator === "") throw cannot("an empty separator");
  const parts = splitBounded(text, asText(separator));
  if (count < 0 || parts.length <= count + 1) return parts;
  return [...parts.slice(0, count), parts.slice(count).join(asText(separator))];
}

function splitBounded(text: string, separator: string | RegExp): string[] {
  const parts = text.split(separator, LIMITS.valueSize / ITEM_SIZE + 1);
  checkSize(parts.length * ITEM_SIZE);
  return parts;
}

function splitFromEnd(text: string, separator: Value = null, most: Value = -1n): string[] {
  const reverse = (part: string) => characters(part).reverse().join("");
  const mirrored = separator === null ? null : reverse(asText(separator));
  return split(reverse(text), mirrored, most).map(reverse).reverse();
}

function partition([before = "", after]: string[], separator: Value): Sequence {
  return new Sequence("tuple", after === undefined ? [before, "", ""] : [before, separator, after]);
}

function partitionFromEnd(text: string, separator: Value): Sequence {
  const parts = splitFromEnd(text, asText(separator), 1n);
  return parts.length === 1 ? new Sequence("tuple", ["", "", text]) : partition(parts, separator);
}

function stripStart(text: string, set: Value = null): string {
  const stripped = strippedSet(set);
  let start = 0;
  while (stripped.has(text.charAt(start))) start++;
  return text.slice(start);
}

function stripEnd(text: string, set: Value = null): string {
  const stripped = strippedSet(set);
  let end = text.length;
  while (stripped.has(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

function strippedSet(set: Value): Set<string> {
  return new Set(set === null ? SPACES : ascii(asText(set)));
}

function removePrefix(text: string, prefix: string): string {
  return text.startsWith(prefix) ? text.slice(prefix.length) : text;
}

function removeSuffix(text: string, suffix: string): string {
  return text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text;
}

function find(text: string, part: string): bigint {
  const index = text.indexOf(part);
  return BigInt(index === -1 ? -1 : characters(text.slice(0, index)).length);
}

function found(index: bigint): bigint {
  if (index < 0n) throw new Uncertain("a text is not found");
  return index;
}

function zeroFill(text: string, width: number): string {
  if (width <= characters(text).length) return text;
  const sign = /^[+-]?/.exec(text)?.[0] ?? "";
  return sign + formatField(text.slice(sign.length), "", `0>${width - sign.length}`);
}

function affixes(value: Value = null): string[] {
  return typeName(value) === "tuple" ? itemsOf(value).map(asText) : [asText(value)];
}

/** Beyond ASCII, letter case and digits depend on the release of Unicode. */
function ascii(text: string): string {
  if (/\P{ASCII}/u.test(text)) throw cannot("this method, on text beyond ASCII,");
  return text;
}

function valueOr(value: Value | undefined, fallback: Value): Value {
  return value === undefined ? fallback : value;
}
