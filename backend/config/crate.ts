import { readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DynametaError, type Location, quote } from "../../core/diagnostics/diagnostic.ts";
import { relativePosix, statIfExists } from "../../core/files/paths.ts";
import type { ProjectFiles } from "../../core/files/project-files.ts";
import { isTable, type TomlDocument, valueAt } from "../../core/files/toml.ts";
import { packageValue } from "../../providers/cargo/manifest.ts";
import { findWorkspaceManifest } from "../../providers/cargo/workspace.ts";

export interface Binary {
  readonly name: string;
  readonly requiredFeatures: readonly string[];
}

/** What a Cargo.toml says, as far as a build is planned from it. */
export interface Crate {
  /** The absolute path of the manifest. */
  readonly manifest: string;
  readonly workspaceRoot: string;
  readonly name: string;
  readonly rustVersion: string | undefined;
  /** `declaredName` is `lib.name`. */
  readonly library: { readonly declaredName?: string; readonly types: string[] } | undefined;
  readonly binaries: readonly Binary[];
  /** Direct dependencies by package name: the key that they go by, and the version asked for. */
  readonly dependencies: ReadonlyMap<string, { key: string; version: string | undefined }>;
  readonly features: ReadonlyMap<string, readonly string[]>;
}

export async function readCrate(
  files: ProjectFiles,
  path: string,
  location: Location,
): Promise<Crate> {
  const manifest = resolve(files.root, path);
  const shown = quote(relativePosix(files.root, manifest));
  if (!files.exists(manifest)) {
    throw new DynametaError(`there is no Cargo manifest at ${shown}`, {
      location,
      help: "give the path of a Cargo.toml, starting from the directory of pyproject.toml",
    });
  }
  const document = files.readToml(manifest);
  const name = document.get("package", "name");
  if (typeof name !== "string") {
    throw new DynametaError(`${shown} names no package, so there is nothing in it to build`, {
      location: { file: manifest },
      help: "for a workspace, set `manifest-path` (or an extension's `path`) to a member's Cargo.toml",
    });
  }
  const workspace = findWorkspaceManifest(document) ?? manifest;
  const rustVersion = (await packageValue(files, document, "rust-version"))?.value;
  const features = Object.entries(document.table("features") ?? {});
  return {
    manifest,
    workspaceRoot: dirname(workspace),
    name,
    rustVersion: textOf(rustVersion),
    library: libraryOf(document),
    binaries: binariesOf(document, name),
    dependencies: dependenciesOf(document, () => files.readToml(workspace)),
    features: new Map(features.map(([feature, implied]) => [feature, textsOf(implied)])),
  };
}

export function hasCdylib(crate: Crate): boolean {
  return crate.library?.types.includes("cdylib") === true;
}

export function libraryNameOf(crate: Crate): string {
  return crate.library?.declaredName ?? crate.name.replaceAll("-", "_");
}

export function usesPyo3(packages: ReadonlyMap<string, unknown>): boolean {
  return packages.has("pyo3") || packages.has("pyo3-ffi");
}

/** The features that `requested` turns on in the crate itself. */
export function enabledFeatures(crate: Crate, requested: readonly string[]): Set<string> {
  const enabled = new Set(requested);
  for (const feature of enabled) {
    for (const implied of crate.features.get(feature) ?? []) enabled.add(implied);
    const [owner, name] = feature.split("/");
    if (owner !== undefined && name !== undefined) enabled.add(owner === crate.name ? name : owner);
  }
  return enabled;
}

function libraryOf(document: TomlDocument): Crate["library"] {
  const isFound =
    document.get("package", "autolib") !== false &&
    statIfExists(join(dirname(document.file), "src/lib.rs")) !== undefined;
  if (document.table("lib") === undefined && !isFound) return undefined;
  const types = document.get("lib", "crate-type") ?? document.get("lib", "crate_type") ?? ["lib"];
  return { declaredName: textOf(document.get("lib", "name")), types: textsOf(types) };
}

/** `[[bin]]`, and what cargo finds by itself. */
function binariesOf(document: TomlDocument, packageName: string): Binary[] {
  const directory = dirname(document.file);
  const declared = [document.get("bin")].flat().filter(isTable);
  const binaries = declared.map((table) => ({
    name: textOf(table.name) ?? "",
    requiredFeatures: textsOf(table["required-features"]),
  }));
  const isEdition2015 = (document.get("package", "edition") ?? "2015") === "2015";
  const finds = document.get("package", "autobins") ?? !(isEdition2015 && declared.length > 0);
  if (finds === false) return binaries;

  const candidates: [name: string, path: string][] = [[packageName, "src/main.rs"]];
  const folder = join(directory, "src/bin");
  for (const entry of statIfExists(folder)?.isDirectory() ? readdirSync(folder).sort() : []) {
    if (entry.startsWith(".")) continue;
    if (entry.endsWith(".rs")) candidates.push([entry.slice(0, -3), `src/bin/${entry}`]);
    else candidates.push([entry, `src/bin/${entry}/main.rs`]);
  }
  for (const [name, path] of candidates) {
    const file = join(directory, path);
    const isDeclared = declared.some(
      (table) => table.name === name || resolve(directory, textOf(table.path) ?? "") === file,
    );
    if (!isDeclared && statIfExists(file)?.isFile()) binaries.push({ name, requiredFeatures: [] });
  }
  return binaries;
}

function dependenciesOf(
  document: TomlDocument,
  workspace: () => TomlDocument,
): Crate["dependencies"] {
  const owners = [document.data, ...Object.values(document.table("target") ?? {})];
  const tables = owners.map((owner) => valueAt(owner, ["dependencies"])).filter(isTable);
  return new Map(
    tables.flatMap(Object.entries).map(([key, own]: [string, unknown]) => {
      const isInherited = valueAt(own, ["workspace"]) === true;
      const entry = isInherited ? workspace().get("workspace", "dependencies", key) : own;
      const version = textOf(entry) ?? textOf(valueAt(entry, ["version"]));
      return [textOf(valueAt(entry, ["package"])) ?? key, { key, version }];
    }),
  );
}

/** Values of the wrong type are cargo's to report. */
function textOf(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

export function textsOf(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === "string") : [];
}
