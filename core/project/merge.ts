import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { isTable } from "../files/toml.ts";

/**
 * PEP 808: lists are appended to, tables gain keys, and nothing that is there may change.
 * `path` names the value in errors.
 */
export function extendValue<Value>(base: Value, addition: Value, path: string): Value {
  if (base === undefined) return addition;
  if (Array.isArray(base) && Array.isArray(addition)) return [...base, ...addition] as Value;
  if (isTable(base) && isTable(addition)) {
    const merged = new Map(Object.entries(base));
    for (const [key, value] of Object.entries(addition)) {
      merged.set(key, extendValue(merged.get(key), value, `${path}.${key}`));
    }
    return Object.fromEntries(merged) as Value;
  }
  if (base === addition) return base;
  throw new DynametaError(`${quote(path)} is given two different values`, {
    notes: [`it is ${quote(String(base))}, and then ${quote(String(addition))}`],
    help: "a dynamic value may add to a static one but not change it: remove one of the two",
  });
}
