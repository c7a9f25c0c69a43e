/** The cases in which an sdist's Cargo.lock is not the tree's. Only cargo can write one. */

import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { stringify } from "smol-toml";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { attempt, relativePosix } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { type KeyPath, type Table, type TomlDocument, valueAt } from "../../core/files/toml.ts";
import { deleteAt, keysBelow } from "../../core/files/toml-data.ts";
import { MissingProgramError } from "../../core/process/start.ts";
import { type LockedPackage, LockFile } from "../cargo/lock-file.ts";
import { DEPENDENCY_TABLES, DEV_TABLES, type Manifests } from "../cargo/manifests.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import { warnerOf } from "../request.ts";
import { lockFileOf } from "./crates.ts";
import type { Draft } from "./files.ts";
import { CargoFailure, Stage } from "./stage.ts";

const REWRITTEN =
  "# Rewritten for this sdist, without dependencies that its build does not need.\n";

/**
 * Gives a workspace with no Cargo.lock one, and a stale one its crates' versions. And cargo fetches
 * the git dependencies of every member, even to build another, so unused members lose theirs.
 */
export async function settleLock(
  draft: Draft,
  manifests: Manifests,
  workspace: TomlDocument,
  isStale: boolean,
): Promise<void> {
  const { files, crates, context } = draft;
  const place = lockFileOf(workspace.file);
  const text = files.places.has(place) ? readTextFile(place) : undefined;
  const unused = crates.loaded.filter((crate) => crate.get("package") !== undefined);
  const remotes = unused.flatMap((crate) => manifests.remoteDependencies(crate));
  const mayPrune = remotes.length > 0 || (unused.length > 0 && gitPatches(workspace).length > 0);
  if (text !== undefined && !mayPrune && !isStale) return;

  const earlier = text === undefined ? undefined : new LockFile(text, place);
  const names = [...crates.built].map((crate) => crate.get("package", "name"));
  const needless = earlier?.beyond(names).filter(isRemote) ?? [];
  const isLocked = (name: string) => earlier?.packages.some((each) => each.name === name);
  const isLean = earlier !== undefined && needless.length === 0 && remotes.every(isLocked);
  if (isLean && !isStale) return;

  const pruned = new Map<TomlDocument, Table>();
  for (const crate of mayPrune && !isLean ? unused : [])
    pruned.set(crate, withoutDependencies(crate, manifests));
  dropPatches(workspace, needless, pruned);
  try {
    const lock = await withTemporaryDirectory((directory) =>
      relock(new Stage(draft, directory), workspace, earlier, pruned),
    );
    for (const [{ file }, data] of pruned) files.places.set(file, { data: textOf(data) });
    files.places.set(place, { data: lock });
  } catch (error) {
    if (!(error instanceof CargoFailure || error instanceof MissingProgramError)) throw error;
    const shown = quote(relativePosix(draft.root, place));
    const lack = isStale ? `an outdated ${shown}` : `no ${shown}`;
    const isUsable = earlier !== undefined && !isStale;
    const message = isUsable
      ? "building this sdist will fetch the dependencies of workspace members that it does not use"
      : `the sdist has ${lack}, so it cannot be built with \`--locked\``;
    warnerOf(context)(message, {
      location: { file: workspace.file },
      notes: [error.message, ...error.notes],
      help: isUsable
        ? "make the sdist where `cargo update --workspace` works, or list them in `workspace.exclude`"
        : `run \`cargo ${isStale ? "update --workspace" : "generate-lockfile"}\`, and make the sdist again`,
    });
  }
}

async function relock(
  stage: Stage,
  workspace: TomlDocument,
  earlier: LockFile | undefined,
  pruned: Map<TomlDocument, Table>,
): Promise<string> {
  for (const [{ file }, data] of pruned) stage.write(file, textOf(data));
  const tryLock = (isOffline: boolean) => lockOnce(stage, workspace, earlier, isOffline);
  // A new lock file should have today's versions. For one that only shrinks, the cache will do.
  const lock = await tryLock(earlier !== undefined || stage.isOffline).catch((error: unknown) => {
    if (!(error instanceof CargoFailure) || stage.isOffline) throw error;
    // Either way, what went wrong with the network is the fault to report.
    return earlier ? tryLock(false) : tryLock(true).catch(() => Promise.reject(error));
  });
  if (pruned.size > 0 && dropPatches(workspace, lock.unusedPatches, pruned)) {
    return relock(stage, workspace, earlier, pruned);
  }
  // Cargo upgrades a file that it changes, and then a Rust before 1.78 cannot read it.
  const mayStayAt3 = /^version = 3\r?$/m.test(earlier?.text ?? "") && !lock.text.includes("%");
  return mayStayAt3 ? lock.text.replace(/^version = 4$/m, "version = 3") : lock.text;
}

async function lockOnce(
  stage: Stage,
  workspace: TomlDocument,
  earlier: LockFile | undefined,
  isOffline: boolean,
): Promise<LockFile> {
  const place = lockFileOf(workspace.file);
  if (earlier !== undefined) stage.write(place, earlier.text);
  const command = earlier ? ["update", "--workspace"] : ["generate-lockfile"];
  await stage.cargo(workspace.file, isOffline ? [...command, "--offline"] : command);
  const text = attempt(() => readFileSync(stage.pathOf(place), "utf8"));
  if (text === undefined) throw new CargoFailure("cargo wrote no lock file");
  const lock = new LockFile(text, place);
  const moved = earlier && lock.movedSince(earlier);
  if (moved) throw new CargoFailure(`cargo would move ${quote(moved.name)} to ${moved.version}`);
  return lock;
}

/** From git, or from a registry that may be private. */
function isRemote({ source }: LockedPackage): boolean {
  return source !== "" && !/\bcrates\.io\b/.test(source);
}

/** The manifest of a member that is loaded but never built. */
function withoutDependencies(crate: TomlDocument, manifests: Manifests): Table {
  const dropped = [...DEPENDENCY_TABLES, ...DEV_TABLES, "target", "features"];
  const data = Object.fromEntries(
    Object.entries(structuredClone(crate.data)).filter(([key]) => !dropped.includes(key)),
  );
  // A path dependency may be what makes another crate a member. In this table, a cycle is no fault.
  const paths = manifests.pathDependencies(crate, true).map((dependency) => {
    const path = relativePosix(dirname(crate.file), dirname(dependency.file)) || ".";
    return [dependency.get("package", "name"), { path, "default-features": false }];
  });
  return paths.length === 0 ? data : { ...data, "dev-dependencies": Object.fromEntries(paths) };
}

function gitPatches(workspace: TomlDocument): KeyPath[] {
  return keysBelow(workspace, ["patch"])
    .flatMap((table) => keysBelow(workspace, table))
    .filter((key) => workspace.get(...key, "git") !== undefined);
}

/** Cargo fetches a `[patch]` even if nothing uses it. Says whether there was one to drop. */
function dropPatches(
  workspace: TomlDocument,
  needless: readonly LockedPackage[],
  pruned: Map<TomlDocument, Table>,
): boolean {
  const data = pruned.get(workspace) ?? structuredClone(workspace.data);
  const keys = gitPatches(workspace).filter((key) => {
    const name = workspace.get(...key, "package") ?? key.at(-1);
    const isNeedless = needless.some(
      (each) => each.name === name && each.source.startsWith("git+"),
    );
    return isNeedless && valueAt(data, key) !== undefined;
  });
  for (const key of keys) deleteAt(data, key);
  if (keys.length > 0) pruned.set(workspace, data);
  return keys.length > 0;
}

function textOf(manifest: Table): string {
  return `${REWRITTEN}${stringify(manifest)}`;
}
