import { join } from "node:path";
import { findProgram } from "../../core/process/find.ts";
import { runCargo } from "./command.ts";
import type { CompileContext } from "./context.ts";
import type { Compiled } from "./run-job.ts";

/** A command of a crate that maturin has built in, so that its users have none installed. */
export interface CargoTool {
  readonly name: string;
  /** As `cargo install --version` takes it. */
  readonly version: string;
  /** Where it is kept, in our part of the target directory. */
  readonly folder: string;
}

/** The one on PATH, or else one that is compiled once. */
export async function findOrInstall(
  { name, version, folder }: CargoTool,
  { cacheDirectory, invocation }: Compiled,
  context: CompileContext,
): Promise<string> {
  const root = join(cacheDirectory, folder);
  const installed = join(root, "bin", name);
  const found = findProgram(name, context) ?? findProgram(installed, context);
  if (found !== undefined) return found;
  context.onStatus("Installing", `${name} into ${root}, as there is none on PATH`);
  // It is to run here, whatever the wheel is built for.
  const { CARGO_BUILD_TARGET, RUSTFLAGS, CARGO_ENCODED_RUSTFLAGS, ...rest } = context.environment;
  const environment = { ...rest, CARGO_PROFILE_DEV_DEBUG: "false" };
  const isOffline = invocation.args.some((word) => /^--(offline|frozen)$/.test(word));
  const args = [
    ...["install", name, `--version=${version}`, `--root=${root}`],
    ...["--locked", "--debug", "--no-track", "--force", ...(isOffline ? ["--offline"] : [])],
    `--target-dir=${join(context.scratch, name)}`,
  ];
  const failure = `${name} is not on PATH, and cargo could not install it`;
  await runCargo(args, { directory: context.directory, environment }, failure);
  return installed;
}
