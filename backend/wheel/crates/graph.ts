import { join } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { attempt } from "../../../core/files/paths.ts";
import { readTextFile } from "../../../core/files/project-files.ts";
import { isTable, TomlDocument } from "../../../core/files/toml.ts";
import type { BuiltUnit } from "../../cargo/messages.ts";
import { textsOf } from "../../config/crate.ts";
import { Manifests } from "../../sdist/manifests.ts";
import type { CrateBuild } from "./build.ts";

export interface BuiltCrate {
  readonly name: string;
  readonly version: string;
  readonly manifest: string;
  /** As Cargo.lock has it. A path dependency has none. */
  readonly source: string | undefined;
  /** The SHA-256 of a registry's archive. */
  readonly checksum: string | undefined;
  /** Otherwise it only ran during the build: in a build script or a procedural macro. */
  readonly isLinked: boolean;
  readonly isExecutable: boolean;
  readonly license: string | undefined;
  /** The absolute path of `license-file`. */
  readonly licenseFile: string | undefined;
  readonly description: string | undefined;
  readonly repository: string | undefined;
  readonly dependencies: BuiltCrate[];
}

export interface CrateGraph {
  readonly root: BuiltCrate;
  readonly workspaceRoot: string;
  /** All that was built for it, in the order of Cargo.lock. */
  readonly others: readonly BuiltCrate[];
  /** The files that it was read from, but for those of registries and git, which never change. */
  readonly inputs: readonly string[];
}

interface Locked {
  readonly name: string;
  readonly version: string;
  readonly source?: string;
  readonly checksum?: string;
  readonly dependencies?: unknown;
}

/** Cargo.lock has every target and feature. The units say which of its packages were built. */
export function graphOf({ crate, units }: CrateBuild): CrateGraph {
  const manifests = new Manifests();
  const lock = manifests.read(join(crate.workspaceRoot, "Cargo.lock"));
  const packages = [lock.get("package")].flat().filter(isTable) as unknown as Locked[];
  const unitsByName = groupedByName(units);
  const built = new Map<Locked, BuiltCrate>();
  for (const locked of packages) {
    const own = unitsByName.get(locked.name)?.filter((unit) => isUnitOf(locked, unit)) ?? [];
    if (own[0] !== undefined) built.set(locked, describe(locked, own[0].manifest, own, manifests));
  }
  const packagesByName = groupedByName(packages);
  for (const [locked, { dependencies }] of built) {
    for (const reference of textsOf(locked.dependencies)) {
      const target = lookUp(reference, packagesByName);
      const dependency = target && built.get(target);
      if (dependency !== undefined) dependencies.push(dependency);
    }
  }
  const all = [...built.values()];
  const root = all.find(({ name, source }) => name === crate.name && source === undefined);
  const unlisted = units.find(
    (unit) => !packagesByName.get(unit.name)?.some((each) => isUnitOf(each, unit)),
  );
  if (root === undefined || unlisted !== undefined) {
    throw new DynametaError(
      `cargo built ${quote((unlisted ?? crate).name)}, which Cargo.lock lacks`,
      {
        location: { file: lock.file },
        help: "if another program changed the file meanwhile, build again; `sbom.rust = false` does without it",
      },
    );
  }
  const local = all
    .filter(({ source }) => source === undefined)
    .map(({ manifest }) => manifests.read(manifest));
  const inputs = [lock, ...local, ...local.map((each) => manifests.workspaceOf(each))];
  return {
    root,
    others: all.filter((each) => each !== root),
    workspaceRoot: crate.workspaceRoot,
    inputs: [...new Set(inputs.map(({ file }) => file))],
  };
}

function groupedByName<T extends { readonly name: string }>(items: readonly T[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(item.name, [...(groups.get(item.name) ?? []), item]);
  return groups;
}

function isUnitOf({ version, source }: Locked, unit: BuiltUnit): boolean {
  if (unit.version !== version || unit.isLocal !== (source === undefined)) return false;
  if (source === undefined) return true;
  // An id has no commit, and may escape the name of a branch otherwise.
  const [place = ""] = (/\((.*)\)$/.exec(unit.packageId)?.[1] ?? unit.packageId).split("#");
  const plain = (url: string) => attempt(() => decodeURIComponent(url)) ?? url;
  return plain(place) === plain(source.split("#")[0] ?? "");
}

/** A reference is `name`, with the version and then the `(source)` if it takes them to be unique. */
function lookUp(reference: string, packages: Map<string, Locked[]>): Locked | undefined {
  const [name = "", version, source] = reference.replace(/[()]/g, "").split(" ");
  const candidates = packages.get(name)?.filter((each) => !version || each.version === version);
  return candidates?.find((each) => each.source?.split("#")[0] === source) ?? candidates?.[0];
}

function describe(
  { name, version, source, checksum }: Locked,
  file: string,
  units: readonly BuiltUnit[],
  manifests: Manifests,
): BuiltCrate {
  const manifest = (checksum && publishedPackageTable(file)) || manifests.read(file);
  const text = (key: string): string | undefined => {
    const value = manifests.packageValue(manifest, key);
    return typeof value === "string" ? value.trim() : undefined;
  };
  return {
    name,
    version,
    manifest: file,
    source,
    checksum,
    isLinked: units.some((unit) => !unit.forHost),
    isExecutable: units.some((unit) => unit.kinds.includes("bin")),
    // Older crates have `MIT/Apache-2.0`.
    license: text("license")?.replace(/\s*\/\s*/g, " OR "),
    licenseFile: manifests.packageFile(manifest, "license-file"),
    description: text("description"),
    repository: text("repository"),
    dependencies: [],
  };
}

/** A published manifest starts with `[package]` and inherits nothing, so the rest is not parsed. */
function publishedPackageTable(file: string): TomlDocument | undefined {
  const table = /^\[package\]\n(?:(?!\[).*\n)*/m.exec(readTextFile(file))?.[0];
  return table === undefined ? undefined : attempt(() => new TomlDocument(table, file));
}
