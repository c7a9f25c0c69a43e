import { isTable, type KeyPath, type TomlDocument, valueAt } from "./toml.ts";

export function keysBelow(document: TomlDocument, path: KeyPath): KeyPath[] {
  const table = document.get(...path);
  return isTable(table) ? Object.keys(table).map((key) => [...path, key]) : [];
}

/** Every string in parsed TOML, with its key. */
export function textsIn(value: unknown, key: KeyPath = []): [KeyPath, string][] {
  if (typeof value === "string") return [[key, value]];
  if (typeof value !== "object" || value === null) return [];
  const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return entries.flatMap(([name, item]) => textsIn(item, [...key, name]));
}

export function deleteAt(data: unknown, key: KeyPath): void {
  const holder = valueAt(data, key.slice(0, -1));
  if (Array.isArray(holder)) holder.splice(Number(key.at(-1)), 1);
  else if (isTable(holder)) Reflect.deleteProperty(holder, String(key.at(-1)));
}
