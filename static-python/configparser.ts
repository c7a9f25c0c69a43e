/**
 * INI files as Python's `configparser` reads them, which no INI library does: `:` delimits too,
 * deeper indentation continues a value, and `#` and `;` start a comment only at a line's start.
 */

import { DynametaError, LIMITS, type Location, limitError, quote } from "../core/sdk.ts";

export interface ConfigValue {
  /** Stripped, with continuation lines joined by `\n`, and not interpolated. */
  readonly value: string;
  /** The line of the key. */
  readonly location: Location;
}

/** Keys keep their letter case, as setuptools has it. */
export type ConfigSection = ReadonlyMap<string, ConfigValue>;

/** Sections by name, `DEFAULT` among them. `sectionOf` applies its values to another. */
export type Config = ReadonlyMap<string, ConfigSection>;

const DEFAULT_SECTION = "DEFAULT";
const MAX_INTERPOLATION_DEPTH = 10;

/** What Python's `str.isspace` accepts, which is not quite what `trim` removes. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Python counts these as space
const SPACE = /[\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]/;

/** `delimiters` is what may separate a key from its value. */
export function parseConfig(text: string, file: string, delimiters = /[=:]/): Config {
  const config = new Map<string, Map<string, ConfigValue>>();
  let section: Map<string, ConfigValue> | undefined;
  let open: { value: string } | undefined;
  let blankLines = 0;
  let keyIndent = 0;

  for (const [index, line] of text.split("\n").entries()) {
    const indent = indentOf(line);
    const content = stripEnd(line.slice(indent));
    if (content === "") blankLines++;
    if (content === "" || content.startsWith("#") || content.startsWith(";")) continue;

    const location = { file, line: index + 1, column: indent + 1, length: content.length };
    if (open !== undefined && indent > keyIndent) {
      open.value += "\n".repeat(blankLines + 1) + content;
    } else if (content.startsWith("[") && content.lastIndexOf("]") > 1) {
      const name = content.slice(1, content.lastIndexOf("]"));
      if (name !== DEFAULT_SECTION && config.has(name)) throw repeated(`[${name}]`, location);
      section = config.get(name) ?? new Map();
      config.set(name, section);
      open = undefined;
    } else {
      const [key, value] = splitOption(content, delimiters, location);
      if (section === undefined) throw outsideSection(key, location);
      if (section.has(key)) throw repeated(key, location);
      const entry = { value, location };
      section.set(key, entry);
      open = entry;
      keyIndent = indent;
    }
    blankLines = 0;
  }
  return config;
}

/** A section's own keys, then those of `[DEFAULT]`. Empty if there is no such section. */
export function sectionOf(config: Config, name: string): ConfigSection {
  const own = config.get(name);
  if (own === undefined) return new Map();
  const defaults = [...(config.get(DEFAULT_SECTION) ?? [])].filter(([key]) => !own.has(key));
  return new Map([...own, ...defaults]);
}

/** `entry`'s value with `%%` and `%(key)s` expanded, from the keys of `section`. */
export function interpolate({ value, location }: ConfigValue, section: ConfigSection): string {
  // References can double at each level, and empty ones cost time without adding length.
  let budget: number = LIMITS.valueSize;
  const expand = (text: string, depth: number): string => {
    budget -= text.length;
    if (budget < 0) throw limitError("the size of the expanded value", LIMITS.valueSize, location);
    if (!text.includes("%")) return text;
    if (depth > MAX_INTERPOLATION_DEPTH) {
      throw limitError("the nesting of `%(key)s`", MAX_INTERPOLATION_DEPTH, location);
    }
    let expanded = "";
    let end = 0;
    // Not `replace`, which would scan to the end from every unclosed `%(` before we could refuse.
    for (const { 0: match, 1: key, index } of text.matchAll(/%(?:%|\(([^)]+)\)s)?/g)) {
      const target = key === undefined ? undefined : section.get(key);
      if (target === undefined && match !== "%%") throw badReference(match, location);
      expanded += text.slice(end, index) + (target ? expand(target.value, depth + 1) : "%");
      end = index + match.length;
    }
    return expanded + text.slice(end);
  };
  return expand(value, 1);
}

function splitOption(content: string, delimiters: RegExp, location: Location): [string, string] {
  const at = content.search(delimiters);
  if (at < 1) {
    throw new DynametaError(`${quote(content)} is neither a section nor a key with a value`, {
      location,
      help: "write `key = value`, or indent the line to continue the value above",
    });
  }
  const value = content.slice(at + 1);
  return [stripEnd(content.slice(0, at)), value.slice(indentOf(value))];
}

function indentOf(line: string): number {
  let end = 0;
  while (SPACE.test(line.charAt(end))) end++;
  return end;
}

function stripEnd(text: string): string {
  let end = text.length;
  while (SPACE.test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

function repeated(name: string, location: Location): Error {
  return new DynametaError(`${quote(name)} is given twice`, { location, help: "merge the two" });
}

function outsideSection(key: string, location: Location): Error {
  return new DynametaError(`${quote(key)} stands before the first section`, {
    location,
    help: "put a header such as `[metadata]` above it",
  });
}

function badReference(reference: string, location: Location): Error {
  return new DynametaError(`${quote(reference)} does not refer to a key of this section`, {
    location,
    help: "write a percent sign as `%%`",
  });
}
