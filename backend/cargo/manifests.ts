import { dirname, isAbsolute, join, resolve } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { type KeyPath, TomlDocument } from "../../core/files/toml.ts";
import { keysBelow } from "../../core/files/toml-data.ts";
import { findWorkspaceManifest } from "../../providers/cargo/workspace.ts";

export const DEPENDENCY_TABLES = ["dependencies", "build-dependencies", "build_dependencies"];
export const DEV_TABLES = ["dev-dependencies", "dev_dependencies"];

/** Reads each Cargo.toml once. A path dependency may lie anywhere, so no boundary applies. */
export class Manifests {
  readonly #documents = new Map<string, TomlDocument>();
  readonly #workspaces = new Map<TomlDocument, string | undefined>();

  read(file: string): TomlDocument {
    const document = this.#documents.get(file) ?? new TomlDocument(readTextFile(file), file);
    this.#documents.set(file, document);
    return document;
  }

  /** The manifest at the root of the crate's workspace: its own, if it is in none. */
  workspaceOf(manifest: TomlDocument): TomlDocument {
    if (!this.#workspaces.has(manifest))
      this.#workspaces.set(manifest, findWorkspaceManifest(manifest));
    return this.read(this.#workspaces.get(manifest) ?? manifest.file);
  }

  /** Those for every target, optional or not. */
  pathDependencies(manifest: TomlDocument, withDev: boolean): TomlDocument[] {
    return dependencyKeys(manifest, withDev).flatMap((key) =>
      this.#crateAt(...this.#declaration(manifest, key)),
    );
  }

  /** The package names of the dependencies from git, or from a registry of their own. */
  remoteDependencies(manifest: TomlDocument): string[] {
    return dependencyKeys(manifest, true).flatMap((own) => {
      const [holder, key] = this.#declaration(manifest, own);
      const remote = holder.get(...key, "git") ?? holder.get(...key, "registry");
      return remote === undefined ? [] : String(holder.get(...key, "package") ?? key.at(-1));
    });
  }

  /** Where a dependency is spelt out: in the crate, or in its workspace. */
  #declaration(manifest: TomlDocument, key: KeyPath): [TomlDocument, KeyPath] {
    if (manifest.get(...key, "workspace") !== true) return [manifest, key];
    return [this.workspaceOf(manifest), ["workspace", "dependencies", ...key.slice(-1)]];
  }

  /** The crates that `[patch]` and `[replace]` name by path. */
  overrides(workspace: TomlDocument): TomlDocument[] {
    return [...keysBelow(workspace, ["patch"]), ["replace"]]
      .flatMap((table) => keysBelow(workspace, table))
      .flatMap((key) => this.#crateAt(workspace, key));
  }

  /** The file that a key of `[package]` names, through `workspace = true`. */
  packageFile(manifest: TomlDocument, key: string): string | undefined {
    const isInherited = manifest.get("package", key, "workspace") === true;
    const holder = isInherited ? this.workspaceOf(manifest) : manifest;
    const value = this.packageValue(manifest, key);
    return typeof value === "string" ? resolve(dirname(holder.file), value) : undefined;
  }

  packageValue(manifest: TomlDocument, key: string): unknown {
    return manifest.get("package", key, "workspace") === true
      ? this.workspaceOf(manifest).get("workspace", "package", key)
      : manifest.get("package", key);
  }

  #crateAt(manifest: TomlDocument, key: KeyPath): TomlDocument[] {
    const path = manifest.get(...key, "path");
    if (typeof path !== "string") return [];
    const location = manifest.locate(...key, "path");
    if (isAbsolute(path)) {
      throw new DynametaError(
        `the absolute path ${quote(path)} would not exist where the sdist is built`,
        {
          location,
          help: "write it relative to this Cargo.toml",
        },
      );
    }
    const file = join(dirname(manifest.file), path, "Cargo.toml");
    if (statIfExists(file) !== undefined) return [this.read(file)];
    throw new DynametaError(`there is no Cargo.toml in ${quote(path)}`, {
      location,
      help: path.includes("\\")
        ? "write the path with `/`: a backslash works only on Windows"
        : "correct the path; if it is a git submodule, run `git submodule update --init`",
    });
  }
}

/** The key of each dependency, for every target. */
export function dependencyKeys(manifest: TomlDocument, withDev: boolean): KeyPath[] {
  const names = withDev ? [...DEPENDENCY_TABLES, ...DEV_TABLES] : DEPENDENCY_TABLES;
  return [[], ...keysBelow(manifest, ["target"])].flatMap((scope) =>
    names.flatMap((name) => keysBelow(manifest, [...scope, name])),
  );
}
