/** From Python's values to plain data. */

import { Imported } from "./imported.ts";
import { Dict, isInstance, Sequence, typeName, Uncertain, type Value } from "./values.ts";

export function plainData(
  value: Value,
  convertPart: (part: Value) => unknown = plainData,
): unknown {
  if (typeof value === "bigint") return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
  if (value === null || typeof value !== "object") return value;
  if (value instanceof Uncertain) throw value;
  if (value instanceof Sequence && value.kind !== "iterator") {
    return value.items.map((item) => convertPart(item));
  }
  if (value instanceof Dict && [...value.entries.keys()].every((key) => typeof key === "string")) {
    return Object.fromEntries([...value.entries].map(([key, item]) => [key, convertPart(item)]));
  }
  const what = value instanceof Dict ? "dict with other keys than strings" : typeName(value);
  throw new Uncertain(`it holds a ${what}, not data`);
}

/** Like `plainData`, but an `Imported`, or the reason why it is unknown, may stand for any part. */
export function partialData(value: Value): unknown {
  if (value instanceof Imported) return value.doubt ?? value;
  if (isInstance(value) && value.text !== undefined) return value.text;
  try {
    return plainData(value, partialData);
  } catch (error) {
    if (error instanceof Uncertain) return error;
    throw error;
  }
}
