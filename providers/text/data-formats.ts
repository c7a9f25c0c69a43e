/** Data files as trees in which numbers keep their spelling: 1.10 is not 1.1. */

import { resolve } from "node:path";
import {
  DynametaError,
  isTable,
  type KeyPath,
  LIMITS,
  type Location,
  limitError,
  lineAt,
  messageOf,
  type ProjectReader,
  quote,
  valueAt,
} from "../../core/sdk.ts";
import { parseConfig, sectionOf } from "../../static-python/configparser.ts";
import type { Entries } from "./key-values.ts";

export interface DataFile {
  readonly tree: unknown;
  /** The value under `path`, with each number as the text that the file has. */
  exactValue(path: KeyPath): unknown;
  locate(path: KeyPath): Location;
}

export const DATA_FORMATS = {
  json: readJson,
  toml: readToml,
  ini: readIni,
  env: readDotEnv,
  properties: readProperties,
};

async function readJson(path: string, reader: ProjectReader): Promise<DataFile> {
  const file = resolve(reader.root, path);
  const text = await reader.readText(path);
  const tree = parseJson(text, file);
  function exactValue(keys: KeyPath): unknown {
    const value = valueAt(tree, keys);
    return holdsNumber(value) ? valueAt(JSON.parse(withNumbersQuoted(text)), keys) : value;
  }
  return { tree, exactValue, locate: () => ({ file }) };
}

function parseJson(text: string, file: string): unknown {
  // Counted first: millions of open brackets would cost the parser a gigabyte.
  let depth = 0;
  for (const { 0: bracket } of outsideStrings(text, /[[\]{}]/)) {
    depth += bracket === "[" || bracket === "{" ? 1 : -1;
    if (depth > LIMITS.nesting) throw limitError("the nesting of JSON", LIMITS.nesting, { file });
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const [, cause, offset] = /^(.*) in JSON at position (\d+)/.exec(messageOf(error)) ?? [];
    throw new DynametaError(`invalid JSON: ${cause ?? messageOf(error).replace(/\s+/g, " ")}`, {
      location: { file, line: offset === undefined ? undefined : lineAt(text, Number(offset)) },
      help: "correct the syntax; JSON has no comments, and no comma after the last item",
    });
  }
}

function* outsideStrings(json: string, wanted: RegExp): Generator<RegExpExecArray> {
  let isInString = false;
  for (const match of json.matchAll(new RegExp(`\\\\.|"|${wanted.source}`, "g"))) {
    if (match[0] === '"') isInString = !isInString;
    else if (!isInString) yield match;
  }
}

function holdsNumber(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value === "number";
  return Object.values(value).some(holdsNumber);
}

function withNumbersQuoted(json: string): string {
  const pieces = [];
  let copied = 0;
  for (const { 0: number, index } of outsideStrings(json, /-?\d[\d.eE+-]*/)) {
    pieces.push(json.slice(copied, index), number);
    copied = index + number.length;
  }
  return [...pieces, json.slice(copied)].join('"');
}

async function readToml(path: string, reader: ProjectReader): Promise<DataFile> {
  const document = await reader.readToml(path);
  function exactValue(keys: KeyPath): unknown {
    const value = document.get(...keys);
    if (Array.isArray(value)) return value.map((_, index) => exactValue([...keys, index]));
    if (isTable(value)) {
      return Object.fromEntries(Object.keys(value).map((key) => [key, exactValue([...keys, key])]));
    }
    const isNumber = typeof value === "number" || typeof value === "bigint";
    const span = isNumber ? document.position(...keys)?.value : undefined;
    return span === undefined ? value : document.text.slice(span.start, span.end);
  }
  return { tree: document.data, exactValue, locate: (keys) => document.locate(...keys) };
}

async function readIni(path: string, reader: ProjectReader): Promise<DataFile> {
  const file = resolve(reader.root, path);
  const text = await reader.readText(path);
  const head = text.slice(0, /^[ \t]*\[.+\]/m.exec(text)?.index);
  const hasHead = /^[ \t]*[^\s#;]/m.test(head);
  const entries = hasHead ? (await import("./key-values.ts")).parseIniHead(head, file) : new Map();
  const flat = flatFile(entries, file);
  // Blank lines stand in for the head, so that the sections keep their line numbers.
  const config = parseConfig(head.replace(/[^\n]+/g, "") + text.slice(head.length), file);
  const tree = Object.assign(Object.create(null), flat.tree);
  for (const name of config.keys()) {
    // On demand: every section holds all of [DEFAULT], which could add up to a square.
    Object.defineProperty(tree, name, {
      enumerable: true,
      get: () =>
        Object.fromEntries([...sectionOf(config, name)].map(([key, { value }]) => [key, value])),
    });
  }
  return {
    tree,
    exactValue: (keys) => valueAt(tree, keys),
    locate: ([name = "", key]) =>
      sectionOf(config, String(name)).get(String(key))?.location ?? flat.locate([name]),
  };
}

async function readDotEnv(path: string, reader: ProjectReader): Promise<DataFile> {
  const file = resolve(reader.root, path);
  const { parseDotEnv } = await import("./key-values.ts");
  return flatFile(parseDotEnv(await reader.readText(path), file), file);
}

async function readProperties(path: string, reader: ProjectReader): Promise<DataFile> {
  const { parseProperties } = await import("./key-values.ts");
  return flatFile(parseProperties(await reader.readText(path)), resolve(reader.root, path));
}

function flatFile(entries: Entries, file: string): DataFile {
  const tree = Object.fromEntries([...entries].map(([key, { value }]) => [key, value]));
  const locate = ([key]: KeyPath): Location => ({ file, line: entries.get(String(key))?.line });
  function exactValue(keys: KeyPath): unknown {
    const variable = entries.get(String(keys[0]))?.variable;
    if (variable === undefined) return valueAt(tree, keys);
    throw new DynametaError(`${quote(variable)} in this value is not expanded`, {
      location: locate(keys),
      help: "write the value out, in single quotes if it holds a `$`; or use a `template` source",
    });
  }
  return { tree, exactValue, locate };
}
