import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parse, stringify } from "smol-toml";
import { commitAll, REPOSITORY, scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";

const SDISTS = join(REPOSITORY, ".cache/corpus/sdists");

/** Downloads the projects that are not in the cache yet. */
export function download(projects) {
  const missing = projects.filter((project) => !existsSync(unpacked(project)));
  if (missing.length === 0) return;
  const pins = missing.map(({ name, version }) => `${name}==${version}`);
  const script = join(import.meta.dirname, "download.py");
  execFileSync(tool("python"), [script, SDISTS, ...pins], { stdio: "inherit" });
}

/** The sdist as it was published. Nothing may write there. */
export function unpacked({ name, version }) {
  return join(SDISTS, `${name}-${version}`);
}

/** A copy of the sdist, as a frontend would unpack it. */
export function copyOf(project) {
  const root = scratchDirectory(project.name);
  cpSync(unpacked(project), root, { recursive: true, preserveTimestamps: true });
  return root;
}

/** The whole migration: replaces the `[build-system]` table, and makes sure that is all it did. */
export function migrate(root, requirement = "dynameta") {
  const file = join(root, "pyproject.toml");
  const before = readFileSync(file, "utf8");
  const table = { "build-system": { requires: [requirement], "build-backend": "dynameta" } };
  const after = before.replace(/^\[build-system\].*\n(?:(?!\[).*\n)*/m, () => stringify(table));
  assert.equal(stringify(parse(after)), stringify({ ...parse(before), ...table }));
  writeFileSync(file, after);
  return root;
}

/** A copy that is like a checkout of the release: without what the backend added, and tagged. */
export function checkout(project) {
  const root = scratchDirectory(project.name);
  const isMetadata = (path) => basename(path) === "PKG-INFO" || path.endsWith(".egg-info");
  cpSync(unpacked(project), root, { recursive: true, filter: (path) => !isMetadata(path) });
  restoreDynamicVersion(join(root, "pyproject.toml"));
  if (project.tag) commitAll(root, project.tag);
  return root;
}

/** pdm-backend writes the version into the sdist's pyproject.toml, which would make it too easy. */
function restoreDynamicVersion(file) {
  const data = existsSync(file) ? parse(readFileSync(file, "utf8")) : {};
  if (data.tool?.pdm?.version === undefined) return;
  delete data.project.version;
  data.project.dynamic = [...(data.project.dynamic ?? []), "version"];
  writeFileSync(file, stringify(data));
}

/** Keeps to the Rust in use here: a project's `rust-toolchain` file would ask rustup for another. */
export function toolchainEnvironment() {
  const sysroot = execFileSync("rustc", ["--print", "sysroot"], { encoding: "utf8" });
  return { RUSTUP_TOOLCHAIN: sysroot.trim() };
}
