import {
  asInteger,
  asKey,
  cannot,
  characters,
  Dict,
  isIndexable,
  isInstance,
  Sequence,
  Uncertain,
  type Value,
} from "./values.ts";

export function subscript(object: Value, index: Value): Value {
  const item =
    object instanceof Dict
      ? object.entries.get(asKey(index))
      : indexedItems(object).at(Number(asInteger(index)));
  if (item === undefined) throw new Uncertain("an index or key is not there");
  return item;
}

export function slice(object: Value, [from = null, to = null, by = null]: Value[]): Value {
  const items = indexedItems(object);
  const step = by === null ? 1 : Number(asInteger(by));
  if (step === 0) throw new Uncertain("a slice has the step 0");
  const [lowest, highest] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const clamp = (bound: Value, absent: number): number => {
    if (bound === null) return absent;
    const index = Number(asInteger(bound));
    return Math.min(highest, Math.max(lowest, index < 0 ? index + items.length : index));
  };
  const start = clamp(from, step > 0 ? lowest : highest);
  const stop = clamp(to, step > 0 ? highest : lowest);
  const taken: Value[] = [];
  for (let at = start; step > 0 ? at < stop : at > stop; at += step) taken.push(items[at] ?? null);
  return typeof object === "string"
    ? taken.join("")
    : new Sequence(object instanceof Sequence ? object.kind : "tuple", taken);
}

function indexedItems(object: Value): readonly Value[] {
  if (typeof object === "string") return characters(object);
  if (isIndexable(object)) return object.items;
  if (isInstance(object) && object.items && !object.close) return object.items();
  throw cannot("indexing", object);
}
