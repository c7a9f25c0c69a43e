/** Cargo refuses a manifest if it has no target, or if the file of one that it names is missing. */

import { readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { statIfExists } from "../../core/files/paths.ts";
import { type TomlDocument, valueAt } from "../../core/files/toml.ts";

const DIRECTORIES = {
  bin: "src/bin",
  example: "examples",
  test: "tests",
  bench: "benches",
} as const;

type Kind = keyof typeof DIRECTORIES;

/** The root files of the library, the executables and the build script. */
export function compiledRoots(manifest: TomlDocument): string[] {
  const library = manifest.get("lib", "path") ?? "src/lib.rs";
  return existing(manifest, [
    library,
    "src/main.rs",
    buildScriptOf(manifest),
    ...declared(manifest, "bin"),
    ...(manifest.get("package", "autobins") === false ? [] : discovered(manifest, "bin")),
  ]);
}

export function hasExecutable(manifest: TomlDocument, name: string): boolean {
  const isDeclared = [manifest.get("bin")].flat().some((bin) => valueAt(bin, ["name"]) === name);
  const main = manifest.get("package", "name") === name ? ["src/main.rs"] : [];
  const usual = [...main, `src/bin/${name}.rs`, `src/bin/${name}/main.rs`];
  return isDeclared || existing(manifest, usual).length > 0;
}

export function buildScriptOf(manifest: TomlDocument): string | undefined {
  const script = manifest.get("package", "build") ?? true;
  return existing(manifest, [script === true ? "build.rs" : script])[0];
}

/** The root files of the examples, tests and benchmarks that the manifest lists. */
export function declaredRoots(manifest: TomlDocument): string[] {
  return existing(
    manifest,
    (["example", "test", "bench"] as const).flatMap((kind) => declared(manifest, kind)),
  );
}

/** The root files that are enough for cargo to load the manifest. */
export function loadedRoots(manifest: TomlDocument): string[] {
  if (manifest.get("package") === undefined) return [];
  const roots = [...compiledRoots(manifest), ...declaredRoots(manifest)];
  if (roots.some((root) => !root.endsWith("build.rs"))) return roots;
  return [
    ...roots,
    ...(["example", "test", "bench"] as const).flatMap((kind) => discovered(manifest, kind)),
  ];
}

function declared(manifest: TomlDocument, kind: Kind): unknown[] {
  const targets = manifest.get(kind);
  return (Array.isArray(targets) ? targets : []).flatMap((target: unknown) => {
    const stem = `${DIRECTORIES[kind]}/${valueAt(target, ["name"])}`;
    return valueAt(target, ["path"]) ?? [`${stem}.rs`, `${stem}/main.rs`];
  });
}

function discovered(manifest: TomlDocument, kind: Kind): string[] {
  const directory = join(dirname(manifest.file), DIRECTORIES[kind]);
  const names = statIfExists(directory)?.isDirectory() ? readdirSync(directory) : [];
  return existing(
    manifest,
    names.map((name) => join(directory, name, name.endsWith(".rs") ? "" : "main.rs")),
  );
}

function existing(manifest: TomlDocument, paths: readonly unknown[]): string[] {
  return paths
    .filter((path) => typeof path === "string")
    .map((path) => resolve(dirname(manifest.file), path))
    .filter((file) => statIfExists(file)?.isFile());
}
