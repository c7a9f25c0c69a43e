import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { attempt } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { isTable, type KeyPath, TomlDocument, valueAt } from "../../core/files/toml.ts";
import type { Place } from "../../core/process/find.ts";

/** Cargo's configuration files, from the one that wins to the one that yields. */
export type CargoConfig = readonly Pick<TomlDocument, "file" | "data">[];

/** The files that cargo reads when it runs in `directory`: each `.cargo` above it, then its home. */
export function readCargoConfig({ directory, environment }: Place): CargoConfig {
  const folders = new Set<string>();
  for (let folder = resolve(directory); ; folder = dirname(folder)) {
    folders.add(join(folder, ".cargo"));
    if (folder === dirname(folder)) break;
  }
  folders.add(cargoHome({ directory, environment }));
  return [...folders].flatMap((folder) => {
    // Where both exist, cargo reads the one without a suffix.
    const file = [join(folder, "config"), join(folder, "config.toml")].find(existsSync);
    // Cargo is the judge of its own files, and reports the ones that we cannot read.
    return (file && attempt(() => new TomlDocument(readTextFile(file), file))) || [];
  });
}

export function cargoHome({ directory, environment }: Place): string {
  const fallback = join(environment.HOME || homedir(), ".cargo");
  return resolve(directory, environment.CARGO_HOME || fallback);
}

/** The value in the first file that has one. */
export function configValue(config: CargoConfig, ...path: KeyPath): unknown {
  return config.map(({ data }) => valueAt(data, path)).find((value) => value !== undefined);
}

/** The names of the `[target.NAME]` tables that set `key`: triples, and `cfg(...)` expressions. */
export function targetsThatSet(config: CargoConfig, key: string): string[] {
  const names = config.flatMap(({ data }) => {
    const targets = valueAt(data, ["target"]);
    if (!isTable(targets)) return [];
    return Object.keys(targets).filter((name) => valueAt(targets, [name, key]) !== undefined);
  });
  return [...new Set(names)];
}

/** The variable that stands for `target.TRIPLE.KEY`. */
export function targetVariable(triple: string, key: string): string {
  return `CARGO_TARGET_${triple}_${key}`.toUpperCase().replace(/[-.]/g, "_");
}
