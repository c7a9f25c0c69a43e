/**
 * Cargo keeps final artifacts in the target directory, and since 1.91 all else in a build directory
 * that may lie elsewhere. We give it one of ours for each Python, below the checkout's target
 * directory: neither another Python nor a plain `cargo build` then undoes what was compiled.
 */

import {
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  renameSync,
  statSync,
  symlinkSync,
  utimesSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { makeDirectory } from "../../core/files/make-directory.ts";
import { attempt, isInside, namesIn } from "../../core/files/paths.ts";
import { runProgram } from "../../core/process/run.ts";
import { satisfies } from "../../core/standards/specifier.ts";
import { remove } from "../cleanup.ts";
import type { RustUnit } from "../config/build-plan.ts";
import type { Interpreter } from "../request.ts";
import { checkoutTargetOf } from "./checkouts.ts";
import { resolvingArguments } from "./command.ts";
import { type CargoConfig, cargoHome, cargoProgram, configText } from "./config.ts";
import type { CompileContext } from "./context.ts";
import { ledgerFileOf } from "./freshness.ts";
import { type BuildArea, fingerprintsIn, profileDirectories, timeOf } from "./layout.ts";
import { makeCacheDirectory } from "./lock.ts";
import { targetDirectoryOf } from "./target-directory.ts";

export interface Directories {
  readonly target: string;
  /** The target directory that outlives this build: the checkout's, for a copy of its sdist. */
  readonly lasting: string;
  /** Cargo's `build.build-dir`, if the user has set it. */
  readonly configured: string | undefined;
}

export async function findDirectories(
  unit: RustUnit,
  context: CompileContext,
  config: CargoConfig,
): Promise<Directories> {
  const { sdistRoot, settings } = context;
  const target = targetDirectoryOf(unit.crate, context.flags, context, unit.cargoArguments);
  const configured = await configuredBuildDirectory(unit, context, config);
  const isPassing = sdistRoot !== undefined && isInside(sdistRoot, target);
  const looksBack = isPassing && configured === undefined && settings["reuse-builds"] !== false;
  const checkout = looksBack ? checkoutTargetOf(context.project, context.environment) : undefined;
  return { target, lasting: checkout ?? target, configured };
}

async function configuredBuildDirectory(
  unit: RustUnit,
  context: CompileContext,
  config: CargoConfig,
): Promise<string | undefined> {
  const setting = configText(config, context, "build", "build-dir");
  if (setting === undefined) return undefined;
  const path = setting.text
    .replaceAll("{workspace-root}", () => unit.crate.workspaceRoot)
    .replaceAll("{cargo-cache-home}", () => cargoHome(context));
  if (!path.includes("{")) return resolve(setting.base, path);
  // Only cargo knows `{workspace-path-hash}`.
  const args = ["metadata", "--no-deps", "--format-version=1"];
  const { stdout } = await runProgram(
    cargoProgram(context),
    [...args, `--manifest-path=${unit.crate.manifest}`, ...resolvingArguments(unit)],
    { cwd: context.directory, env: context.environment },
  );
  const metadata = attempt(() => JSON.parse(stdout));
  return metadata?.build_directory ?? metadata?.target_directory;
}

/** What makes two builds' dependencies differ without cargo keeping them apart. */
export interface Variant {
  readonly isRemapped: boolean;
  readonly python: Interpreter | undefined;
}

export interface OpenedArea extends BuildArea {
  /** We chose it, and cargo has to be told. */
  readonly isOurs: boolean;
}

/** Where cargo is to keep its intermediate files. The caller holds the lock. */
export async function openBuildArea(
  unit: RustUnit,
  context: CompileContext,
  { target, lasting, configured }: Directories,
  { isRemapped, python, triple }: Variant & Pick<BuildArea, "triple">,
): Promise<OpenedArea> {
  const inTarget = { directory: target, profile: unit.profile, triple, isOurs: false };
  // Cargo would take braces for a placeholder.
  const choosesOwn = context.settings["reuse-builds"] !== false && !/[{}]/.test(lasting);
  if (configured === undefined && !choosesOwn) return inTarget;
  const wasBuiltThere = fingerprintsIn(inTarget, [unit.crate.name]).length > 0;
  if (wasBuiltThere && !(await knowsBuildDirectory(context))) return inTarget;
  if (configured !== undefined) return { ...inTarget, directory: configured };

  const kind = isRemapped ? "remapped" : "plain";
  const release = python && `${python.version[0]}.${python.version[1]}${python.abiFlags}`;
  const name = python === undefined ? kind : `${kind}-${python.implementation}-${release}`;
  const area = { ...inTarget, directory: join(lasting, "dynameta", name), isOurs: true };
  makeCacheDirectory(area.directory);
  if (!existsSync(ledgerFileOf(area))) seed(area, kind);
  return area;
}

async function knowsBuildDirectory(context: CompileContext): Promise<boolean> {
  const { version } = await (await import("../prerequisites/cargo.ts")).probeCargo(context);
  return version === undefined || satisfies(version, ">=1.91");
}

/** Starts from a copy of another Python's directory, so that only PyO3 and its users compile. */
function seed(area: BuildArea, kind: string): void {
  const parent = dirname(area.directory);
  const [latest] = namesIn(parent)
    .filter((name) => name.startsWith(kind))
    .map((name) => ({ ...area, directory: join(parent, name) }))
    .filter((other) => existsSync(ledgerFileOf(other)))
    .sort((a, b) => timeOf(ledgerFileOf(b)) - timeOf(ledgerFileOf(a)));
  if (latest === undefined) return;
  const sources = [...profileDirectories(latest), ledgerFileOf(latest)];
  const copies = [...profileDirectories(area), ledgerFileOf(area)];
  for (const [index, copy] of copies.entries()) {
    const draft = `${copy}.tmp`;
    attempt(() => {
      remove(draft);
      makeDirectory(dirname(copy));
      copyWithDates(sources[index] ?? "", draft);
      renameSync(draft, copy);
    });
    remove(draft);
  }
}

/** CMake would refuse to go on from a cache that was made elsewhere. */
const TIED_TO_PLACE = new Set(["incremental", "CMakeCache.txt"]);

/** Rust libraries are most of the size, and can be shared: rustc replaces them by rename. */
function copyWithDates(source: string, copy: string): void {
  const stats = statSync(source);
  if (stats.isDirectory()) {
    mkdirSync(copy);
    for (const item of readdirSync(source, { withFileTypes: true })) {
      const [from, to] = [join(source, item.name), join(copy, item.name)];
      if (item.isSymbolicLink()) symlinkSync(readlinkSync(from), to);
      else if (!TIED_TO_PLACE.has(item.name)) copyWithDates(from, to);
    }
  } else {
    const isShared =
      /\.(rlib|rmeta)$/.test(source) && attempt(() => linkSync(source, copy) ?? true);
    if (isShared) return;
    copyFileSync(source, copy, constants.COPYFILE_FICLONE);
  }
  utimesSync(copy, stats.atimeMs / 1000, stats.mtimeMs / 1000);
}
