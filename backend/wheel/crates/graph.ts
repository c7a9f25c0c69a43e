import { join } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { attempt } from "../../../core/files/paths.ts";
import { readTextFile } from "../../../core/files/project-files.ts";
import { TomlDocument } from "../../../core/files/toml.ts";
import { type LockedPackage, LockFile } from "../../cargo/lock-file.ts";
import { Manifests } from "../../cargo/manifests.ts";
import type { BuiltUnit } from "../../cargo/messages.ts";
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

/** Cargo.lock has every target and feature. The units say which of its packages were built. */
export function graphOf({ crate, units, versioned }: CrateBuild): CrateGraph {
  const manifests = new Manifests();
  const lockFile = join(crate.workspaceRoot, "Cargo.lock");
  const lock = new LockFile(readTextFile(lockFile), lockFile);
  const built = new Map<LockedPackage, BuiltCrate>();
  const unlisted = new Set(units);
  for (const locked of lock.packages) {
    const own = units.filter((unit) => isUnitOf(locked, unit));
    if (own[0] === undefined) continue;
    const isVersioned =
      !locked.source && versioned?.crates.includes(`${locked.name}@${locked.version}`);
    const compiled = versioned && isVersioned ? { ...locked, version: versioned.version } : locked;
    built.set(locked, describe(compiled, own[0].manifest, own, manifests));
    for (const unit of own) unlisted.delete(unit);
  }
  for (const [locked, { dependencies }] of built) {
    dependencies.push(...lock.dependenciesOf(locked).flatMap((each) => built.get(each) ?? []));
  }
  const all = [...built.values()];
  const local = all.filter(({ source }) => source === undefined);
  const root = local.find(({ name }) => name === crate.name);
  if (root === undefined || unlisted.size > 0) {
    const [{ name } = crate] = unlisted;
    throw new DynametaError(`cargo built ${quote(name)}, which Cargo.lock does not list`, {
      location: { file: lockFile },
      help: "if the file changed meanwhile, build again; `sbom.rust = false` does without it",
    });
  }
  const workspaces = local.map(
    ({ manifest }) => manifests.workspaceOf(manifests.read(manifest)).file,
  );
  return {
    root,
    others: all.filter((each) => each !== root),
    workspaceRoot: crate.workspaceRoot,
    inputs: [...new Set([lockFile, ...local.map(({ manifest }) => manifest), ...workspaces])],
  };
}

function isUnitOf({ name, version, source }: LockedPackage, unit: BuiltUnit): boolean {
  if (unit.name !== name || unit.version !== version) return false;
  if (unit.isLocal || source === "") return unit.isLocal && source === "";
  // An id has no commit, and may escape the name of a branch otherwise.
  const [place = ""] = (/\((.*)\)$/.exec(unit.packageId)?.[1] ?? unit.packageId).split("#");
  const plain = (url: string) => attempt(() => decodeURIComponent(url)) ?? url;
  return plain(place) === plain(source.split("#")[0] ?? "");
}

function describe(
  { name, version, source, checksum }: LockedPackage,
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
    source: source || undefined,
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
