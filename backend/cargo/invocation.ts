import { join } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { attempt } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { TomlDocument } from "../../core/files/toml.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { nameOf, type RustUnit } from "../config/build-plan.ts";
import { type Directories, type OpenedArea, openBuildArea } from "./build-directory.ts";
import { rustcCommand } from "./command.ts";
import { type CompileJob, type LinkFacts, planCompile } from "./compile-plan.ts";
import { type CargoConfig, effectiveValue } from "./config.ts";
import type { CompileContext } from "./context.ts";
import { versionedCrates } from "./crate-version.ts";
import { chooseDriver, type Driver, findZig, zigTarget } from "./driver.ts";
import { rustTripleOf } from "./linked.ts";
import type { PlanFile } from "./pyo3.ts";
import { installWrapper, type Wrapper, type WrapperJob } from "./wrapper.ts";

/** One run of cargo, complete enough to be repeated without us. */
export interface Invocation {
  readonly program: string;
  readonly args: readonly string[];
  readonly directory: string;
  /** Only the variables that we set; those that are `undefined`, we remove. */
  readonly environment: Environment;
  /** They must exist before it runs. */
  readonly files: readonly PlanFile[];
}

/** One unit, for one of the target's `cargoTargets`. */
export interface Job {
  readonly unit: RustUnit;
  readonly context: CompileContext;
  readonly cargoTarget: string | undefined;
  readonly config: CargoConfig;
  readonly directories: Directories;
  /** Whether what is compiled may depend on the Python. */
  readonly mayUsePython: boolean;
}

/** A job with its tools and its build directory in place. */
export interface PreparedJob extends Job {
  readonly driver: Driver;
  readonly wrapper: Wrapper;
  readonly area: OpenedArea;
  /** What the wrapper does to a package, for telling when that has changed. */
  marksOf(name: string): string;
}

const NO_WRAPPER: Wrapper = { environment: {}, files: [] };

/** The caller holds the lock. */
export async function prepareJob(job: Job): Promise<PreparedJob> {
  const { unit, context, config, directories } = job;
  const { flags, settings } = context;
  const choice = {
    ...context,
    zig: flags.zig ?? settings.zig,
    compatibility:
      flags.compatibility ??
      flags.manylinux ??
      [settings.compatibility ?? settings.manylinux ?? []].flat(),
  };
  const driver = chooseDriver(choice);
  const cargoTarget = driver.kind === "zig" ? zigTarget(job.cargoTarget, choice) : job.cargoTarget;
  const zig = driver.kind === "zig" ? await findZig(choice) : undefined;

  const versioned = await versionedCrates(context);
  const remapsPaths = settings["remap-paths"] !== false && !context.editable && !isDebug(job);
  const cacheDirectory = join(directories.lasting, "dynameta");
  const wrapper = await wrapperFor(
    { ...context, config, cacheDirectory, versioned, remapsPaths },
    context,
  );
  const isRemapped = remapsPaths && wrapper !== NO_WRAPPER;
  const area = await openBuildArea(unit, context, directories, {
    isRemapped,
    python: job.mayUsePython ? context.interpreter : undefined,
    triple: cargoTarget && rustTripleOf(cargoTarget),
  });
  const versionOf = (name: string) =>
    versioned?.crates.some((crate) => crate.startsWith(`${name}@`)) ? versioned.version : "";
  return {
    ...job,
    cargoTarget,
    driver,
    wrapper: { ...wrapper, environment: { ...wrapper.environment, ...zig } },
    area,
    marksOf: (name) => `${isRemapped ? "remapped" : "plain"} ${versionOf(name)}`,
  };
}

/** A build can do without remapping, but not with a wrong version. */
async function wrapperFor(job: WrapperJob, { onStatus }: CompileContext): Promise<Wrapper> {
  if (job.versioned === undefined && !job.remapsPaths) return NO_WRAPPER;
  return installWrapper(job).catch((error) => {
    if (job.versioned !== undefined || !(error instanceof DynametaError)) throw error;
    onStatus("Note", `this machine's paths stay in the binary: ${error.message}`);
    return NO_WRAPPER;
  });
}

/** Whether the profile is `dev`, or inherits from it. */
function isDebug({ unit, config, context }: Job): boolean {
  const seen = new Set<unknown>();
  let profile: unknown = unit.profile;
  while (typeof profile === "string" && !/^(dev|test|release|bench)$/.test(profile)) {
    if (seen.has(profile)) return false;
    seen.add(profile);
    const file = join(unit.crate.workspaceRoot, "Cargo.toml");
    const key: string[] = ["profile", profile, "inherits"];
    profile =
      effectiveValue(config, context, ...key) ??
      attempt(() => new TomlDocument(readTextFile(file), file).get(...key));
  }
  return profile === "dev" || profile === "test";
}

export function planInvocation(job: PreparedJob, facts: LinkFacts): Invocation {
  const { unit, context, directories, area, driver, wrapper } = job;
  const plan = planCompile({
    ...context,
    ...facts,
    kind: kindOf(unit),
    name: nameOf(unit).split(".").at(-1) ?? "",
    cargoTarget: job.cargoTarget,
    cargoConfig: job.config,
    targetDirectory: directories.lasting,
    usesZig: driver.kind === "zig",
    packsDebugInfo: context.flags["include-debuginfo"],
  });
  const cargoArguments = [...plan.cargoArguments, ...directoryArguments(job, area)];
  return {
    program: driver.program,
    args: [...driver.args, ...rustcCommand(unit, context.interpreter, { ...plan, cargoArguments })],
    directory: context.directory,
    environment: {
      ...unit.environment,
      ...plan.environment,
      ...wrapper.environment,
      DYNAMETA_PROJECT_VERSION: context.project.version,
    },
    files: [...plan.files, ...wrapper.files],
  };
}

/** Not variables: a build script that runs cargo would inherit them, and wait for our lock. */
export function directoryArguments({ context, directories }: Job, area: OpenedArea): string[] {
  return [
    ...(context.flags["target-dir"] === undefined ? [] : [`--target-dir=${directories.target}`]),
    ...(area.isOurs ? [`--config=build.build-dir=${JSON.stringify(area.directory)}`] : []),
  ];
}

/** Bindings that the build has yet to reveal get an extension's flags, which harm no others. */
export function kindOf({ product }: RustUnit): CompileJob["kind"] {
  if (product.kind === "executable") return "executable";
  return (product.bindings ?? "python") === "python" ? "extension" : "library";
}
