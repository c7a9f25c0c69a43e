/**
 * Cargo's configuration, as cargo reads it. The traps: lists are joined across files while strings
 * replace each other; `--config` outranks a variable, which outranks a file; and a relative path
 * starts two levels above the file that names it, even if that file is an included one.
 */

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { ancestorsOf, attempt } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { isTable, type KeyPath, type Table, TomlDocument, valueAt } from "../../core/files/toml.ts";
import type { Place } from "../../core/process/find.ts";

/** One file, without those that it includes, or one `--config KEY=VALUE`. */
export interface ConfigLayer {
  /** Empty for `--config KEY=VALUE`. */
  readonly file: string;
  readonly data: Table;
  /** An `argument` is `--config`, or a file that it brings in. */
  readonly origin: "file" | "argument";
  readonly includedBy?: string | undefined;
}

/** From the layer that wins to the one that yields. */
export type CargoConfig = readonly ConfigLayer[];

/** What cargo reads when it runs at `place`: `--config`, each `.cargo` above it, then its home. */
export function readCargoConfig(place: Place, cargoArguments: readonly string[] = []): CargoConfig {
  const given = valuesOfFlag("--config", cargoArguments).reverse();
  const above = [...ancestorsOf(resolve(place.directory))].map((folder) => join(folder, ".cargo"));
  const folders = new Set([...above, cargoHome(place)]);
  // Where both exist, cargo reads the one without a suffix.
  const files = [...folders].flatMap(
    (folder) => [join(folder, "config"), join(folder, "config.toml")].find(existsSync) ?? [],
  );
  return [
    ...given.flatMap((text) => readArgument(text, place)),
    ...files.flatMap((file) => readLayers({ file, origin: "file" }, place, [])),
  ];
}

/** Each value of `--flag=VALUE` or `--flag VALUE`. */
export function valuesOfFlag(flag: string, args: readonly string[]): string[] {
  return args.flatMap((word, index) => {
    if (word === flag) return args[index + 1] ?? [];
    return word.startsWith(`${flag}=`) ? word.slice(flag.length + 1) : [];
  });
}

export function cargoProgram({ environment }: Place): string {
  return environment.CARGO || "cargo";
}

export function cargoHome(place: Place): string {
  return resolve(place.directory, place.environment.CARGO_HOME || join(userHome(place), ".cargo"));
}

/** On Windows cargo and rustup ignore HOME, which Git Bash and Cygwin set to a folder of theirs. */
export function userHome({ environment }: Place, platform = process.platform): string {
  return (platform === "win32" ? environment.USERPROFILE : environment.HOME) || homedir();
}

function readArgument(text: string, place: Place): ConfigLayer[] {
  const file = resolve(place.directory, text);
  return text !== "" && existsSync(file)
    ? readLayers({ file, origin: "argument" }, place, [])
    : readLayers({ file: "", origin: "argument" }, place, [], text);
}

/** A layer, then what it includes. Cargo is the judge of its files, and reports the faulty ones. */
function readLayers(
  layer: Omit<ConfigLayer, "data">,
  place: Place,
  above: readonly string[],
  text?: string,
): ConfigLayer[] {
  const { file, origin } = layer;
  const data = attempt(() => new TomlDocument(text ?? readTextFile(file), file).data);
  if (data === undefined || above.includes(file)) return [];
  const included = (Array.isArray(data.include) ? data.include : []).map((item) => {
    const path = isTable(item) ? item.path : item;
    if (typeof path !== "string") return [];
    const next = resolve(file === "" ? place.directory : dirname(file), path);
    return readLayers({ file: next, origin, includedBy: file }, place, [...above, file]);
  });
  return [{ ...layer, data }, ...included.reverse().flat()];
}

/** Commands, which replace each other although they are lists. */
const WHOLE_LISTS = /^(runner|credential-provider|browser)$/;

/** What the layers say together, variables aside. */
export function configValue(
  config: readonly Pick<ConfigLayer, "data">[],
  ...path: KeyPath
): unknown {
  return config.reduce<unknown>(
    (stronger, { data }) => merge(stronger, valueAt(data, path), String(path.at(-1))),
    undefined,
  );
}

function merge(stronger: unknown, weaker: unknown, key: string): unknown {
  if (Array.isArray(stronger) && Array.isArray(weaker) && !WHOLE_LISTS.test(key)) {
    return [...weaker, ...stronger];
  }
  if (!isTable(stronger) || !isTable(weaker)) return stronger ?? weaker;
  const keys = [...new Set([...Object.keys(weaker), ...Object.keys(stronger)])];
  const mergeAt = (name: string) => merge(valueAt(stronger, [name]), valueAt(weaker, [name]), name);
  return Object.fromEntries(keys.map((name) => [name, mergeAt(name)]));
}

/** The value that cargo uses, with the key's variable in its rank. A variable gives text. */
export function effectiveValue(config: CargoConfig, place: Place, ...path: KeyPath): unknown {
  const variable = place.environment[variableOf(path)];
  const written = configValue(config, ...path);
  if (variable === undefined) return written;
  const given = configValue(layersOf(config, "argument"), ...path);
  if (!Array.isArray(written) || WHOLE_LISTS.test(String(path.at(-1)))) return given ?? variable;
  const inFiles = configValue(layersOf(config, "file"), ...path);
  return [inFiles ?? [], variable.split(/\s+/).filter(Boolean), given ?? []].flat();
}

function layersOf(config: CargoConfig, origin: ConfigLayer["origin"]): CargoConfig {
  return config.filter((layer) => layer.origin === origin);
}

/** The text that counts for a key, and the directory that it starts from if it is a path. */
export function configText(
  config: CargoConfig,
  place: Place,
  ...path: KeyPath
): { text: string; base: string } | undefined {
  const text = effectiveValue(config, place, ...path);
  if (typeof text !== "string" || text === "") return undefined;
  const layer = config.find(({ data }) => valueAt(data, path) !== undefined);
  const isVariable = layer?.origin !== "argument" && place.environment[variableOf(path)];
  return { text, base: layer === undefined || isVariable ? place.directory : baseOf(layer, place) };
}

export function configPath(
  config: CargoConfig,
  place: Place,
  ...path: KeyPath
): string | undefined {
  const found = configText(config, place, ...path);
  return found && resolve(found.base, found.text);
}

/** A name with no separator stays as it is, for PATH. */
export function configProgram(
  config: CargoConfig,
  place: Place,
  ...path: KeyPath
): string | undefined {
  const found = configText(config, place, ...path);
  return found && (/[/\\]/.test(found.text) ? resolve(found.base, found.text) : found.text);
}

function baseOf({ file }: ConfigLayer, place: Place): string {
  return file === "" ? place.directory : dirname(dirname(file));
}

/** `*` is any key of a table, or any item of a list. */
const PATH_KEYS = [
  "build.target-dir",
  "build.build-dir",
  "build.dep-info-basedir",
  "env.*.value",
  "http.cainfo",
  "patch.*.*.path",
  "paths.*",
  "source.*.directory",
  "source.*.local-registry",
];
const PROGRAM_KEYS = [
  "build.rustc",
  "build.rustc-wrapper",
  "build.rustc-workspace-wrapper",
  "build.rustdoc",
  "target.*.linker",
];

/** Each path that a layer names, made absolute. */
export function pathsInConfig(layer: ConfigLayer, place: Place): { key: KeyPath; path: string }[] {
  return pathKeysIn(layer.data).map((key) => ({
    key,
    path: resolve(baseOf(layer, place), String(valueAt(layer.data, key))),
  }));
}

/** The keys of one configuration file that hold a path. */
export function pathKeysIn(data: Table): KeyPath[] {
  return [...PATH_KEYS, ...PROGRAM_KEYS, "build.target"].flatMap((pattern) =>
    keysLike(data, pattern.split("."), []).filter((key) => {
      const text = valueAt(data, key);
      return typeof text === "string" && isPath(pattern, text, data, key);
    }),
  );
}

function isPath(pattern: string, text: string, data: Table, key: KeyPath): boolean {
  if (PROGRAM_KEYS.includes(pattern)) return /[/\\]/.test(text);
  if (pattern === "env.*.value") return valueAt(data, [...key.slice(0, -1), "relative"]) === true;
  if (pattern === "build.target") return text.endsWith(".json");
  // `build-dir` may start from a placeholder.
  return !text.startsWith("{");
}

function keysLike(data: Table, [next, ...rest]: readonly string[], above: KeyPath): KeyPath[] {
  if (next === undefined) return [above];
  const value = valueAt(data, above);
  const all = Array.isArray(value) ? [...value.keys()] : Object.keys(isTable(value) ? value : {});
  return (next === "*" ? all : [next]).flatMap((key) => keysLike(data, rest, [...above, key]));
}

/** The names of the `[target.NAME]` tables that set `key`: triples, and `cfg(...)` expressions. */
export function targetsThatSet(config: CargoConfig, key: string): string[] {
  const targets = configValue(config, "target");
  if (!isTable(targets)) return [];
  return Object.keys(targets).filter((name) => valueAt(targets, [name, key]) !== undefined);
}

/** The variable that stands for `target.TRIPLE.KEY`. */
export function targetVariable(triple: string, key: string): string {
  return variableOf(["target", triple, key]);
}

function variableOf(path: KeyPath): string {
  return `CARGO_${path.join("_")}`.toUpperCase().replace(/[-.]/g, "_");
}
