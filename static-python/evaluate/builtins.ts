import { quote } from "../../core/sdk.ts";
import { formatField, repr, str } from "./format.ts";
import { callMethod, iteratorOfTuples } from "./methods.ts";
import { binary, order } from "./operators.ts";
import {
  asInteger,
  asText,
  type Callable,
  type Caller,
  cannot,
  checkSize,
  Dict,
  ITEM_SIZE,
  isInteger,
  isTrue,
  itemsOf,
  Sequence,
  typeName,
  Uncertain,
  type Value,
} from "./values.ts";

type Implementation = (positional: Value[], caller: Caller) => Value | Promise<Value>;

const TYPES = ["str", "int", "bool", "tuple", "list", "dict"];
const EMPTY = "";

const BUILTINS: Record<string, [maxArguments: number, implementation: Implementation]> = {
  str: [1, ([value = ""]) => str(value)],
  repr: [1, ([value = null]) => repr(value)],
  format: [2, ([value = null, spec = ""]) => formatField(value, "", asText(spec))],
  int: [1, ([value = 0n]) => integerOf(value)],
  bool: [1, ([value = false]) => isTrue(value)],
  len: [1, ([value]) => BigInt(itemsOf(value).length)],
  tuple: [1, ([items = EMPTY]) => new Sequence("tuple", itemsOf(items))],
  list: [1, ([items = EMPTY]) => new Sequence("list", itemsOf(items))],
  dict: [1, ([source = EMPTY]) => new Dict().update(source)],
  sorted: [1, ([items]) => new Sequence("list", itemsOf(items).sort(order))],
  reversed: [1, ([items]) => new Sequence("iterator", itemsOf(items).reverse())],
  enumerate: [1, ([items]) => iteratorOfTuples(itemsOf(items).map((x, at) => [BigInt(at), x]))],
  zip: [2, ([left, right]) => zip(itemsOf(left), itemsOf(right))],
  range: [2, range],
  any: [1, ([items]) => itemsOf(items).some(isTrue)],
  all: [1, ([items]) => itemsOf(items).every(isTrue)],
  sum: [2, ([items, start = 0n], caller) => sum(itemsOf(items), start, caller)],
  isinstance: [2, ([value = null, types = null]) => hasType(value, types)],
  map: [2, async (given, caller) => new Sequence("iterator", await applyToEach(given, caller))],
  filter: [2, filter],
};

class Builtin implements Callable {
  readonly kind = "function";
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }

  call(positional: Value[], keywords: Map<string, Value>, caller: Caller): Value | Promise<Value> {
    const [maxArguments = 0, implementation] = BUILTINS[this.name] ?? [];
    const hasStrayKeywords = keywords.size > 0 && this.name !== "dict";
    if (implementation === undefined || positional.length > maxArguments || hasStrayKeywords) {
      throw cannot(`${quote(`${this.name}()`)} with these arguments`);
    }
    caller.budget.spend(...positional);
    const result = implementation(positional, caller);
    if (result instanceof Dict) for (const [key, value] of keywords) result.set(key, value);
    return result;
  }

  attribute(name: string): Callable | undefined {
    const call: Callable["call"] = ([self, ...rest], keywords, { budget }) => {
      const result = callMethod(asText(self), name, rest, keywords);
      budget.spend(result, asText(self));
      return result;
    };
    return this.name === "str" ? { kind: "function", name, call } : undefined;
  }
}

export function builtin(name: string): Callable | undefined {
  return Object.hasOwn(BUILTINS, name) ? new Builtin(name) : undefined;
}

export function asCallable(value: Value = null): Callable {
  if (typeof value === "object" && value?.kind === "function") return value;
  throw cannot("a call", value);
}

function integerOf(value: Value): bigint {
  if (isInteger(value)) return BigInt(value);
  const digits = /^[ \n]*([+-]?\d{1,100})[ \n]*$/.exec(asText(value))?.[1];
  if (digits === undefined) throw new Uncertain(`${quote(asText(value))} is not a plain integer`);
  return BigInt(digits);
}

function zip(left: Value[], right: Value[]): Sequence {
  return iteratorOfTuples(left.slice(0, right.length).map((item, at) => [item, right[at] ?? null]));
}

function range(bounds: Value[]): Sequence {
  const [start = 0n, stop = 0n] = (bounds.length === 1 ? [0n, ...bounds] : bounds).map(asInteger);
  const length = Math.max(0, Number(stop - start));
  checkSize(length * ITEM_SIZE);
  const numbers = Array.from({ length }, (_, offset) => start + BigInt(offset));
  return new Sequence("iterator", numbers);
}

function sum(items: readonly Value[], start: Value, { budget }: Caller): Value {
  if (typeof start === "string") throw cannot("`sum()`", start);
  return items.reduce((total, item) => {
    budget.spend(total);
    return binary("+", total, item);
  }, start);
}

function hasType(value: Value, types: Value): boolean {
  if (/^(object|imported|unknown)$/.test(typeName(value))) throw cannot("`isinstance()`", value);
  if (typeName(types) === "tuple") return itemsOf(types).some((type) => hasType(value, type));
  if (!(types instanceof Builtin) || !TYPES.includes(types.name)) {
    throw cannot("`isinstance()` with this class");
  }
  return types.name === "int" ? isInteger(value) : typeName(value) === types.name;
}

async function applyToEach([callee, items]: Value[], caller: Caller): Promise<Value[]> {
  const results = new Sequence("list");
  for (const item of itemsOf(items)) {
    results.append(await asCallable(callee).call([item], new Map(), caller));
  }
  return [...results.items];
}

async function filter([test = null, items = null]: Value[], caller: Caller): Promise<Value> {
  // A file or an iterator gives its items only once.
  const all = new Sequence("list", itemsOf(items));
  const verdicts = test === null ? all.items : await applyToEach([test, all], caller);
  const kept = all.items.filter((_, at) => isTrue(verdicts[at] ?? null));
  return new Sequence("iterator", kept);
}
