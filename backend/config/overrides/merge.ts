import type * as v from "valibot";
import { DynametaError, type Location, quote } from "../../../core/diagnostics/diagnostic.ts";
import { isTable, type KeyPath, valueAt } from "../../../core/files/toml.ts";
import { partsOf, type Sourced, sourcedList, sourcedTable } from "./located-value.ts";
import type { inheritSchema } from "./schema.ts";

type Inherit = v.InferOutput<typeof inheritSchema>;

export interface MergeRules {
  readonly inherit: Inherit;
  /** Where a key of `inherit` stands. */
  readonly locateInherit: (path: KeyPath) => Location | undefined;
  /** A setting that is not in our table, but in another tool's. */
  readonly foreign: (key: string | number) => Sourced | undefined;
}

/** A table among `changes` is merged key by key. Any other value replaces, unless it inherits. */
export function mergeSettings(settings: Sourced, changes: Sourced, rules: MergeRules): Sourced {
  const merged = new Map(partsOf(settings));
  for (const [key, change] of partsOf(changes)) {
    const previous = merged.get(key) ?? rules.foreign(key);
    const isSection = isTable(change.value) && typeof valueAt(rules.inherit, [key]) !== "string";
    if (!isSection || previous === undefined || !isTable(previous.value)) {
      merged.set(key, inherited(previous, change, [key], rules));
      continue;
    }
    const section = new Map(partsOf(previous));
    for (const [inner, value] of partsOf(change)) {
      section.set(inner, inherited(section.get(inner), value, [key, inner], rules));
    }
    merged.set(key, sourcedTable(section, change.origin));
  }
  return sourcedTable(merged, settings.origin);
}

function inherited(
  previous: Sourced | undefined,
  change: Sourced,
  path: KeyPath,
  rules: MergeRules,
): Sourced {
  const mode = valueAt(rules.inherit, path);
  if (mode !== "append" && mode !== "prepend") return change;
  const sides = [previous ?? [], change].flat();
  const parts = (mode === "append" ? sides : sides.toReversed()).flatMap((side) => [
    ...partsOf(side),
  ]);
  if (sides.every(({ value }) => isTable(value))) return sourcedTable(parts, change.origin);
  if (sides.every(({ value }) => Array.isArray(value))) {
    const items = parts.map(([, item]) => item);
    return sourcedList(items, change.origin);
  }
  throw new DynametaError(`cannot ${mode} to ${quote(path.join("."))}`, {
    location: rules.locateInherit(path),
    help: "only a list can be added to a list, and a table to a table; remove this to replace it",
  });
}
