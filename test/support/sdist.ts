import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { planTree } from "../../backend/config/plan.ts";
import { buildSdist } from "../../backend/sdist/build.ts";
import { wheelFilesOfTree } from "../../backend/tree/wheel-files.ts";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { filesBelow, untar } from "./archives.ts";
import { cargoToml } from "./cargo.ts";
import { ENVIRONMENT, scratchDirectory } from "./project.ts";

/** Warnings are errors, unless `onWarning` takes them. */
export function requestFor(path, { env = {}, ...rest } = {}) {
  return {
    path,
    outputDirectory: scratchDirectory("out"),
    caller: "command",
    settings: {},
    environment: { ...ENVIRONMENT, ...env },
    strict: !("onWarning" in rest),
    onWarning() {},
    onStatus() {},
    ...rest,
  };
}

/** Builds an sdist, and gives the top directory of it unpacked. */
export async function unpackedSdist(path, options = {}) {
  return untar(await buildSdist(requestFor(path, options)));
}

/** The paths in an sdist, but for the two that all have. */
export async function sdistFiles(path, options = {}) {
  const files = filesBelow(await unpackedSdist(path, options));
  return files.filter((file) => file !== "PKG-INFO" && file !== "pyproject.toml");
}

/** What a wheel takes from the source tree. Nothing is compiled. */
export async function wheelEntries(path, options = {}) {
  const request = requestFor(path, options);
  const opened = openProject(path);
  const plan = await planTree(opened, request);
  const project = await resolveForBuild(opened, { ...request, state: "wheel" });
  return wheelFilesOfTree(project, plan, { ...request, dataDirectory: "demo-1.0.data" });
}

export async function wheelFiles(path, options = {}) {
  return (await wheelEntries(path, options)).map((entry) => entry.path).sort();
}

/** Empty files, from paths that are separated by white space. */
export function emptyFiles(paths) {
  return Object.fromEntries(list(paths).map((path) => [path, ""]));
}

export function list(paths) {
  return paths.trim().split(/\s+/).sort();
}

export function libraryCrate(directory, manifest = "", source = "") {
  const name = directory.split("/").at(-1);
  return {
    [`${directory}/Cargo.toml`]: cargoToml(name, manifest),
    [`${directory}/src/lib.rs`]: source,
  };
}

export function binaryCrate(directory, manifest = "", source = "fn main() {}") {
  return {
    [`${directory}/Cargo.toml`]: cargoToml("tool", manifest),
    [`${directory}/src/main.rs`]: source,
  };
}

export function makeSymlinks(root, links) {
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(root, path));
  return root;
}
