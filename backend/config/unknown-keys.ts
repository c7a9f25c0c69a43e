import type * as v from "valibot";
import { isTable, type KeyPath } from "../../core/files/toml.ts";

/** The parts of valibot's schemas that lead to other schemas. */
interface Container extends v.GenericSchema {
  readonly wrapped?: Container;
  readonly item?: Container;
  readonly value?: Container;
  readonly options?: readonly Container[];
  readonly entries?: Readonly<Record<string, Container>>;
}

type OnUnknown = (path: KeyPath, known: readonly string[]) => void;

/** `value` without the keys, at any depth, that `schema` has no place for. */
export function withoutUnknownKeys(
  value: unknown,
  given: v.GenericSchema,
  onUnknown: OnUnknown,
  path: KeyPath = [],
): unknown {
  const schema: Container = given;
  const inner = schema.wrapped ?? (schema.type === "union" ? formOf(value, schema) : undefined);
  if (inner !== undefined) return withoutUnknownKeys(value, inner, onUnknown, path);
  const { item, entries, value: anyEntry } = schema;
  if (Array.isArray(value) && item !== undefined) {
    return value.map((each, index) => withoutUnknownKeys(each, item, onUnknown, [...path, index]));
  }
  if (!isTable(value) || (entries ?? anyEntry) === undefined) return value;
  const kept = Object.entries(value).flatMap(([key, each]) => {
    const below = entries !== undefined && Object.hasOwn(entries, key) ? entries[key] : anyEntry;
    if (below !== undefined)
      return [[key, withoutUnknownKeys(each, below, onUnknown, [...path, key])]];
    onUnknown([...path, key], Object.keys(entries ?? {}));
    return [];
  });
  return Object.fromEntries(kept);
}

/** The first form of table whose required keys are all there. */
function formOf(value: unknown, { options = [] }: Container): Container | undefined {
  if (!isTable(value)) return undefined;
  return options.find(
    ({ entries }) =>
      entries !== undefined &&
      Object.entries(entries).every(([key, { type }]) => type === "optional" || key in value),
  );
}
