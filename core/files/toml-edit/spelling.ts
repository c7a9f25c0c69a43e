/** Values as TOML, laid out as people write them. Lines end in `\n`. */

import { isTable, type KeyPath, type Table } from "../toml.ts";

/** A dotted key. A header names an array of tables without saying which item it means. */
export function formatKey(path: KeyPath): string {
  return path
    .filter((key) => typeof key === "string")
    .map((key) => (/^[\w-]+$/.test(key) ? key : formatString(key)))
    .join(".");
}

export function formatPair(path: KeyPath, value: unknown): string {
  return `${formatKey(path)} = ${formatValue(value)}`;
}

export function formatValue(value: unknown): string {
  if (Array.isArray(value) && value.length > 1) {
    return `[\n${value.map((item) => `    ${formatOnOneLine(item)},\n`).join("")}]`;
  }
  if (typeof value !== "string" || !value.includes("\n")) return formatOnOneLine(value);
  const lines = value.split("\n").map((line) => formatString(line).slice(1, -1));
  return `"""\n${lines.join("\n")}"""`;
}

/** Puts the multi-line strings of `formatValue` in `toml` on one line each. */
export function withEscapedLineEnds(toml: string): string {
  return toml.replace(/= """\n((?:\\.|[^\\"])*)"""/g, (_, text: string) => {
    return `= "${text.replaceAll("\n", "\\n")}"`;
  });
}

export function formatOnOneLine(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(formatOnOneLine).join(", ")}]`;
  if (!isTable(value)) return typeof value === "string" ? formatString(value) : String(value);
  const pairs = entriesOf(value).map(([key, item]) => {
    return `${formatKey([key])} = ${formatOnOneLine(item)}`;
  });
  return pairs.length === 0 ? "{}" : `{ ${pairs.join(", ")} }`;
}

/** A header and its keys. A table that holds only tables is written as their sections. */
export function formatSection(path: KeyPath, table: Table): string {
  const entries = entriesOf(table);
  const isItem = typeof path.at(-1) === "number";
  if (!isItem && entries.length > 0 && entries.every(([, value]) => isTable(value))) {
    return entries
      .map(([key, value]) => formatSection([...path, key], value as Table))
      .join("\n\n");
  }
  const header = isItem ? `[[${formatKey(path)}]]` : `[${formatKey(path)}]`;
  return [header, ...entries.map(([key, value]) => formatPair([key], value))].join("\n");
}

function entriesOf(table: Table): [string, unknown][] {
  return Object.entries(table).filter(([, value]) => value !== undefined);
}

/** JSON's escapes are all valid in TOML, which wants DEL escaped too. */
function formatString(text: string): string {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}
