import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { planBuild } from "../../backend/config/plan.ts";
import { buildSdist } from "../../backend/sdist/build.ts";
import { openForBuild } from "../../backend/tree/open.ts";
import { wheelFilesOfTree } from "../../backend/tree/wheel-files.ts";
import { resolveForBuild } from "../../dialects/resolve.ts";
import { filesBelow, untar } from "./archives.ts";
import { cargoToml, QUICK_CARGO } from "./cargo.ts";
import { commitAll, ENVIRONMENT, scratchDirectory, writeFiles } from "./project.ts";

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

/** The paths in an sdist, but for the two that all have, and a Cargo.lock that cargo made for it. */
export async function sdistFiles(path, options = {}) {
  const files = filesBelow(await unpackedSdist(path, options));
  const hasLock = filesBelow(path).some((file) => file.endsWith("Cargo.lock"));
  return files
    .filter((file) => file !== "PKG-INFO" && file !== "pyproject.toml")
    .filter((file) => hasLock || !file.endsWith("Cargo.lock"));
}

/** What a wheel takes from the source tree. Nothing is compiled. */
export async function wheelEntries(path, options = {}) {
  const request = requestFor(path, options);
  const opened = openForBuild(path);
  const plan = (await planBuild(opened, request, { state: "sdist" })).tree;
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

/** The top directory of the unpacked sdist, and the messages of the warnings. */
export async function sdistAndWarnings(path, options = {}) {
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  return { top: await unpackedSdist(path, { ...options, onWarning }), warnings };
}

export const read = (...parts) => readFileSync(join(...parts), "utf8");

export const pyproject = (rest = 'version = "1.0"') =>
  `[build-system]\nrequires = ["dynameta"]\nbuild-backend = "dynameta"\n[project]\nname = "demo"\n${rest}`;

/** Runs the real cargo with an empty home of its own, unless `env` names one. */
export function cargo(cwd, args, env = {}) {
  return execFileSync("cargo", [...args.split(" "), "--quiet"], {
    cwd,
    env: { ...ENVIRONMENT, ...QUICK_CARGO, ...emptyCargoHome(), ...env },
    encoding: "utf8",
    stdio: "pipe",
  });
}

export function emptyCargoHome() {
  return { CARGO_HOME: scratchDirectory("cargo-home"), RUSTFLAGS: undefined };
}

/** A repository with one library, and the line that depends on it. */
export function gitCrate(name, source = "") {
  const root = scratchDirectory(name);
  writeFiles(root, { "Cargo.toml": cargoToml(name), "src/lib.rs": source });
  commitAll(root);
  return { root, line: `${name} = { git = "${pathToFileURL(root)}" }` };
}

export function makeSymlinks(root, links) {
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(root, path));
  return root;
}
