import { isTable, type KeyPath } from "../../../core/files/toml.ts";

/** A value that remembers where each of its parts was written. */
export interface Sourced {
  readonly value: unknown;
  /** Its path in pyproject.toml; `undefined` if it came from `-C`. */
  readonly origin: KeyPath | undefined;
  /** The items or entries of a value that was put together from several places. */
  readonly parts?: ReadonlyMap<string | number, Sourced>;
}

export function partsOf({ value, origin, parts }: Sourced): ReadonlyMap<string | number, Sourced> {
  if (parts !== undefined) return parts;
  let entries: [string | number, unknown][] = [];
  if (Array.isArray(value)) entries = [...value.entries()];
  else if (isTable(value)) entries = Object.entries(value);
  return new Map(
    entries.map(([key, part]) => [key, { value: part, origin: origin && [...origin, key] }]),
  );
}

/** Of two entries with one key, the later stays. */
export function sourcedTable(
  entries: Iterable<readonly [string | number, Sourced]>,
  origin: KeyPath | undefined,
): Sourced {
  const parts = new Map(entries);
  const value = Object.fromEntries([...parts].map(([key, part]) => [key, part.value]));
  return { value, origin, parts };
}

export function sourcedList(items: readonly Sourced[], origin: KeyPath | undefined): Sourced {
  return { value: items.map(({ value }) => value), origin, parts: new Map(items.entries()) };
}

/** Where the part under `path` was written. */
export function originOf(sourced: Sourced, path: KeyPath): KeyPath | undefined {
  const [key, ...rest] = path;
  const part = key === undefined ? undefined : sourced.parts?.get(key);
  return part ? originOf(part, rest) : sourced.origin && [...sourced.origin, ...path];
}
