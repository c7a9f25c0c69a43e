import { dirname, join } from "node:path";
import { isTable, type KeyPath, type TomlDocument } from "../../core/files/toml.ts";
import { keysBelow } from "../../core/files/toml-data.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import { dependencyKeys, Manifests } from "../cargo/manifests.ts";
import { textsOf } from "../config/crate.ts";
import type { Changes } from "../edit/changes.ts";
import { findCrates } from "../sdist/crates.ts";

const OWN_VERSION = ["package", "version"];
const SHARED_VERSION = ["workspace", "package", "version"];

/**
 * Gives the crates of the manifests `files` a version, so that `cargo build --locked` still holds.
 * One that inherits its version changes the workspace's, and with it every other heir's.
 */
export function setCrateVersions(
  changes: Changes,
  files: readonly string[],
  version: string,
): void {
  const manifests = new Manifests();
  const { built, loaded, workspaces } = findCrates(manifests, files);
  const all = [...built, ...loaded];
  const holderOf = (crate: TomlDocument): [TomlDocument, KeyPath] => {
    const inherits = crate.get("package") === undefined || isTable(crate.get(...OWN_VERSION));
    return inherits ? [manifests.workspaceOf(crate), SHARED_VERSION] : [crate, OWN_VERSION];
  };
  const holders = files.map((file) => holderOf(manifests.read(file)));
  for (const [{ file }, path] of holders) changes.toml(file).set(path, version, { after: "name" });

  const oldVersionOf = (crate: TomlDocument): string =>
    String(manifests.packageValue(crate, "version") ?? "0.0.0");
  const moved = all.filter((crate) => {
    if (crate.get("package") === undefined || oldVersionOf(crate) === version) return false;
    const [holder, path] = holderOf(crate);
    return holders.some((each) => each[0] === holder && each[1] === path);
  });
  const movedFiles = new Set(moved.map(({ file }) => file));
  for (const { file } of all) followInRequirements(changes.toml(file), movedFiles, version);
  for (const workspace of workspaces) {
    const lock = changes.toml(join(dirname(workspace.file), "Cargo.lock"));
    for (const crate of moved) {
      followInLock(lock, String(crate.get("package", "name")), oldVersionOf(crate), version);
    }
  }
}

/** Cargo checks the `version` beside a `path`. */
function followInRequirements(toml: TomlEditor, moved: ReadonlySet<string>, version: string): void {
  const manifest = toml.document;
  const tables = [["workspace", "dependencies"], ...keysBelow(manifest, ["patch"])];
  const shared = tables.flatMap((table) => keysBelow(manifest, table));
  // Cargo warns of build metadata in a requirement.
  const [bare = version] = version.split("+");
  for (const key of [...dependencyKeys(manifest, true), ...shared]) {
    const [path, requirement] = [manifest.get(...key, "path"), manifest.get(...key, "version")];
    if (typeof path !== "string" || typeof requirement !== "string") continue;
    if (!moved.has(join(dirname(manifest.file), path, "Cargo.toml"))) continue;
    // `*` matches every version but a pre-release.
    if (requirement.trim() === "*" && !bare.includes("-")) continue;
    const operator = /^\s*(?:[=^~]|>=)\s*/.exec(requirement)?.[0] ?? "";
    toml.set([...key, "version"], operator + bare);
  }
}

/** A path package has no `source`. Others name it with its version only if it has namesakes. */
function followInLock(lock: TomlEditor, name: string, old: string, version: string): void {
  const packages = [lock.get("package")].flat().filter(isTable);
  const namesakes = packages.filter((each) => each.name === name);
  const own = namesakes.find((each) => each.source === undefined && each.version === old);
  if (own === undefined) return;
  lock.set(["package", packages.indexOf(own), "version"], version);

  const twin = namesakes.find((each) => each.version === version);
  const renamed = new Map([[`${name} ${old}`, `${name} ${version}`]]);
  if (twin !== undefined) {
    const [source] = String(twin.source).split("#");
    renamed.set(`${name} ${version}`, `${name} ${version} (${source})`);
  }
  for (const [index, { dependencies }] of packages.entries()) {
    for (const [at, item] of textsOf(dependencies).entries()) {
      if (renamed.has(item)) lock.set(["package", index, "dependencies", at], renamed.get(item));
    }
  }
}
