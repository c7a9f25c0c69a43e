/**
 * A wheel proves an sdist only if cargo sees nothing of the checkout that the sdist lacks. What is
 * the user's own must still count: the toolchain, and configuration that git does not track.
 */

import { existsSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { stringify } from "smol-toml";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { makeDirectory } from "../../core/files/make-directory.ts";
import { ancestorsOf, isInside } from "../../core/files/paths.ts";
import { type Table, valueAt } from "../../core/files/toml.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { lastLines, runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { findWorkspaceRoot } from "../../providers/cargo/workspace.ts";
import { writeError } from "../cleanup.ts";
import {
  type ConfigLayer,
  cargoHome,
  configValue,
  pathsInConfig,
  readCargoConfig,
} from "./config.ts";

export interface UnpackedCopy extends Place {
  /** The project's directory in the checkout; `directory` is the same in the copy. */
  readonly checkout: string;
  /** The top of the copy, alone in a temporary folder of ours. */
  readonly sdistRoot: string;
}

/** Writes the user's settings where cargo finds them from the copy, and gives its environment. */
export async function carryUserSettings(copy: UnpackedCopy): Promise<Environment> {
  const original = { directory: copy.checkout, environment: copy.environment };
  const environment = {
    ...copy.environment,
    ...absoluteVariables(original),
    ...(await toolchainVariable(original)),
  };
  const present = readCargoConfig({ directory: copy.directory, environment });
  const carried = present.filter(({ file }) => isInside(copy.sdistRoot, file));
  const isPresent = ({ file, data }: ConfigLayer): boolean =>
    present.some((layer) => layer.file === file) ||
    carried.some((layer) => stringify(layer.data) === stringify(data));

  const layers = readCargoConfig(original);
  const own: ConfigLayer[] = [];
  for (const layer of layers) {
    if (!isPresent(layer) && !(await belongsToProject(layer.file, original))) own.push(layer);
  }
  // What outranks all of the project's files in the checkout does so in the copy too.
  const firstOfProject = layers.findIndex((layer) => !own.includes(layer));
  const [strongest] = carried;
  const above = strongest === undefined ? [] : layers.slice(0, Math.max(firstOfProject, 0));
  const below = own.filter((layer) => !above.includes(layer));
  const moved = (layer: ConfigLayer) => ({ data: movable(layer, original) });
  if (strongest !== undefined && above.length > 0) {
    writeConfig(strongest.file, [...above.map(moved), strongest]);
  }
  if (below.length > 0) {
    writeConfig(join(dirname(copy.sdistRoot), ".cargo", "config.toml"), below.map(moved));
  }
  return environment;
}

const PATH_VARIABLES = /^(CARGO_(BUILD_)?TARGET_DIR|CARGO_BUILD_BUILD_DIR|RUSTUP_HOME)$/;
const PROGRAM_VARIABLES =
  /^(CARGO|(CARGO_BUILD_)?RUSTC(_WORKSPACE)?(_WRAPPER)?|CARGO_TARGET_\w+_LINKER)$/;

/** They were written for the checkout. */
function absoluteVariables(place: Place): Environment {
  const paths = Object.entries(place.environment).flatMap(([name, value]) => {
    if (!value || value.startsWith("{")) return [];
    const isPath =
      PATH_VARIABLES.test(name) || (PROGRAM_VARIABLES.test(name) && /[/\\]/.test(value));
    return isPath ? [[name, resolve(place.directory, value)]] : [];
  });
  return {
    ...Object.fromEntries(paths),
    ...(place.environment.CARGO_HOME && { CARGO_HOME: cargoHome(place) }),
  };
}

/** rustup chooses by the directory: by a toolchain file, or by `rustup override`. */
async function toolchainVariable(place: Place): Promise<Environment> {
  const rustup = place.environment.RUSTUP_TOOLCHAIN ? undefined : findProgram("rustup", place);
  if (rustup === undefined) return {};
  const options = { cwd: place.directory, env: place.environment };
  const { status, stdout, stderr } = await runProgram(
    rustup,
    ["show", "active-toolchain"],
    options,
  );
  // The name, or a path, is followed by the reason for it. A missing one is for cargo to report.
  const name =
    status === 0
      ? /^(.+?)(?: \(.*)?$/m.exec(stdout)?.[1]
      : /toolchain '([^']+)' is not installed/.exec(stderr)?.[1];
  if (name !== undefined) return { RUSTUP_TOOLCHAIN: name };
  const hasFile = ancestorsOf(place.directory).some((folder) =>
    ["rust-toolchain.toml", "rust-toolchain"].some((file) => existsSync(join(folder, file))),
  );
  if (!hasFile) return {};
  throw new DynametaError("rustup cannot tell which toolchain the project names", {
    notes: lastLines(stderr),
    help: "correct the toolchain file, or name a toolchain in RUSTUP_TOOLCHAIN",
  });
}

/** In a repository, whether git tracks it. Otherwise, whether it lies within the workspace. */
async function belongsToProject(file: string, place: Place): Promise<boolean> {
  const { directory, environment } = place;
  const repository = ancestorsOf(directory).find((folder) => existsSync(join(folder, ".git")));
  const git = findProgram("git", place);
  if (repository === undefined || git === undefined) {
    return isInside(findWorkspaceRoot(directory) ?? directory, file) || isInside(directory, file);
  }
  if (!isInside(repository, file)) return false;
  const args = ["--literal-pathspecs", "ls-files", "--error-unmatch", "--", file];
  return (await runProgram(git, args, { cwd: repository, env: environment })).status === 0;
}

/** The layer's settings, to mean the same wherever they stand. What it includes is a layer too. */
function movable(layer: ConfigLayer, place: Place): Table {
  const { include: _, ...data } = structuredClone(layer.data);
  for (const { key, path } of pathsInConfig(layer, place)) {
    (valueAt(data, key.slice(0, -1)) as Table)[String(key.at(-1))] = path;
  }
  return data;
}

/** For this user alone: it may hold a registry's token. */
function writeConfig(file: string, layers: readonly Pick<ConfigLayer, "data">[]): void {
  try {
    makeDirectory(dirname(file), 0o700);
    writeFileSync(file, stringify(configValue(layers)), { mode: 0o600 });
  } catch (error) {
    throw writeError(error, file);
  }
}
