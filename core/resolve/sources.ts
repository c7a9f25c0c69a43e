import { mapAll } from "../diagnostics/collect.ts";
import { DynametaError, type Location, quote } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import { isTable, type KeyPath, type Table, type TomlDocument } from "../files/toml.ts";
import { type Field, fieldHelp, isField, isTableField } from "../project/fields.ts";
import { normalizeName } from "../standards/names.ts";
import type { Registry, Rule } from "./dialect.ts";
import { Source } from "./provider.ts";

type Locate = Source["locateOption"];

/** Reads a table in the syntax of `[tool.dynameta.dynamic]`. */
export function readRules(document: TomlDocument, path: KeyPath, registry: Registry): Rule[] {
  const keys = Object.keys(document.table(...path) ?? {});
  return mapAll(keys, (key) => readFieldRules(document, path, key, registry)).flat();
}

/** Reads one key of such a table. */
export function readFieldRules(
  document: TomlDocument,
  table: KeyPath,
  field: string,
  registry: Registry,
): Rule[] {
  const path = [...table, field];
  if (!isField(field)) {
    throw new DynametaError(`${quote(field)} is no field of [project]`, {
      location: document.locateKey(...path),
      help: fieldHelp(field),
    });
  }
  const sourcesAt = (at: KeyPath): Source[] => {
    const locate: Locate = (below, part) =>
      part === "key" ? document.locateKey(...at, ...below) : document.locate(...at, ...below);
    return readSources(document.get(...at), locate, registry);
  };
  const value = document.get(...path);
  if (!isTableField(field) || !isTable(value) || !isSourcePerKey(value, registry)) {
    return [{ field, sources: sourcesAt(path) }];
  }
  rejectCollidingExtras(field, Object.keys(value), (key) => document.locateKey(...path, key));
  return mapAll(Object.keys(value), (key) => ({ field, key, sources: sourcesAt([...path, key]) }));
}

/** A source, or a fallback list of them. */
export function readSources(value: unknown, locate: Locate, registry: Registry): Source[] {
  if (!Array.isArray(value)) return [readSource(value, locate, registry)];
  if (value.length === 0) throw notASource("a list of sources may not be empty", locate([]));
  return mapAll(value, (item, index) =>
    readSource(item, (path, part) => locate([index, ...path], part), registry),
  );
}

function readSource(value: unknown, locate: Locate, registry: Registry): Source {
  if (value instanceof Source) return value;
  const location = locate([]);
  if (!isTable(value)) throw notASource("a source must be a table", location);
  const { provider, ...options } = value;
  if (typeof provider === "string") return new Source(provider, options, location, locate);
  if (provider !== undefined) {
    throw notASource("`provider` must be a path or a package's name", locate(["provider"]));
  }
  const [name, other] = Object.keys(value).filter((key) => registry.builtIns.has(key));
  if (name === undefined) throw unknownProvider(value, locate, registry);
  if (other !== undefined) {
    throw new DynametaError(
      `a source names one provider, but this has \`${name}\` and \`${other}\``,
      {
        location,
        help: `for a fallback, write a list: [{ ${name} = ... }, { ${other} = ... }]`,
      },
    );
  }
  return new Source(name, value, location, locate);
}

function notASource(message: string, location: Location): DynametaError {
  return new DynametaError(message, { location, help: 'write it like `{ file = "version.txt" }`' });
}

function unknownProvider(source: Table, locate: Locate, registry: Registry): DynametaError {
  const names = [...registry.builtIns.keys(), "provider"];
  const keys = Object.keys(source);
  const key = keys.find((candidate) => suggest(candidate, names)) ?? keys[0];
  if (key === undefined) return notASource("this source names no provider", locate([]));
  return new DynametaError(`unknown provider ${quote(key)}`, {
    location: locate([]),
    help: suggest(key, names) ?? `one key must be ${names.join(", ")}`,
  });
}

/** Tells `extra = { file = ... }` from `file = ...`, even if the extra is called `file`. */
function isSourcePerKey(table: Table, registry: Registry): boolean {
  const namesProvider = (value: unknown): boolean =>
    isTable(value) &&
    Object.keys(value).some((key) => key === "provider" || registry.builtIns.has(key));
  const values = Object.values(table).flat();
  if (namesProvider(table)) return values.length > 0 && values.every(namesProvider);
  return values.some(isTable);
}

function rejectCollidingExtras(
  field: Field,
  keys: readonly string[],
  locate: (key: string) => Location,
): void {
  if (field !== "optional-dependencies") return;
  const spellings = new Map<string, string>();
  for (const key of keys) {
    const earlier = spellings.get(normalizeName(key));
    if (earlier !== undefined) {
      throw new DynametaError(`${quote(earlier)} and ${quote(key)} are the same extra`, {
        location: locate(key),
        help: "merge the two, or rename one",
      });
    }
    spellings.set(normalizeName(key), key);
  }
}
