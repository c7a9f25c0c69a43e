import { join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { isInside, namesIn } from "../../core/files/paths.ts";
import { nameOf } from "../config/build-plan.ts";
import type { Abi } from "../platform/abi.ts";
import { extensionSuffix } from "../platform/file-names.ts";
import { abiOf, type Bindings, bindingsOf } from "./bindings.ts";
import { cargoFailure, resolvingArguments, runCargo, startCargo } from "./command.ts";
import { type LinkFacts, writePlanFiles } from "./compile-plan.ts";
import { configPath } from "./config.ts";
import { warnOfOtherVersion } from "./crate-version.ts";
import { runFresh, type SdistCopy } from "./freshness.ts";
import {
  directoryArguments,
  type Invocation,
  kindOf,
  type PreparedJob,
  planInvocation,
} from "./invocation.ts";
import { profileDirectories } from "./layout.ts";
import { isAmbiguous, type LinkedPackage, linkedPackages, markHostUnits } from "./linked.ts";
import { type BuiltUnit, type CargoReport, readMessages } from "./messages.ts";
import { readNote, writeNote } from "./notes.ts";
import { type Output, requireArtifact, takeOutput } from "./output.ts";
import { digestOfTree } from "./tree-files.ts";

export interface Compiled extends Output {
  readonly bindings: Bindings;
  readonly abi: Abi;
  /** Of the unit's own crate. */
  readonly features: readonly string[];
  /** All that cargo built or found fresh, for both halves of universal2. */
  readonly units: readonly BuiltUnit[];
  readonly libraryDirectories: readonly string[];
  readonly targetDirectory: string;
  /** Ours, in the target directory that outlives the build. */
  readonly cacheDirectory: string;
  /** `artifact` is where cargo puts the binary. */
  readonly invocation: Invocation & { readonly artifact: string };
}

/** What a build showed of a unit, which the next one then knows from the start. */
interface Lessons {
  readonly facts: LinkFacts;
  readonly linked?: readonly LinkedPackage[] | undefined;
  /** The units that `linked` was asked for. */
  readonly graph?: string | undefined;
}

/** `undefined` if the build shows that it needs a Python, and has none. The caller holds the lock. */
export async function runJob(job: PreparedJob): Promise<Compiled | undefined> {
  const { unit, context, area, directories } = job;
  const name = encodeURIComponent(
    [nameOf(unit), area.profile, area.triple, context.editable].join(),
  );
  const file = join(area.directory, "dynameta", `unit-${name}.json`);
  const earlier = readNote<Lessons>(file) ?? { facts: await foreseeFacts(job) };
  let invocation = planInvocation(job, earlier.facts);
  let report = await invoke(invocation, job);

  const graph = report.units
    .map((each) => `${each.packageId} ${each.features}`)
    .sort()
    .join();
  const isAsBefore = earlier.graph === graph && report.units.every((each) => each.isFresh);
  let linked = isAsBefore ? earlier.linked : undefined;
  if (isAmbiguous(report.units)) linked ??= await linkedPackages(unit, job.cargoTarget, context);
  const units = markHostUnits(report.units, report.product, linked);
  const forTarget = units.filter((each) => !each.forHost);
  const abi = abiOf(unit, forTarget, context.interpreter);
  if (abi === undefined) return undefined;

  const facts = { ...suffixFact(job, abi), runPaths: context.editable ? runPathsOf(report) : [] };
  writeNote(file, { facts, linked, graph } satisfies Lessons);
  const corrected = planInvocation(job, facts);
  if (corrected.args.join("\0") !== invocation.args.join("\0")) {
    invocation = corrected;
    report = await invoke(invocation, job);
  }
  warnOfOtherVersion(report, area, context);
  const output = await takeOutput(report, unit, context);
  if (context.flags["include-debuginfo"] && output.debugInfo.length === 0) {
    warnOfLooseDebugInfo(report, job);
  }
  return {
    ...output,
    bindings: bindingsOf(unit, forTarget),
    abi,
    features: report.product?.features ?? [],
    units,
    libraryDirectories: report.libraryDirectories,
    targetDirectory: directories.target,
    cacheDirectory: join(directories.lasting, "dynameta"),
    invocation: { ...invocation, artifact: requireArtifact(report, unit) },
  };
}

/** On Linux it is in the binary by default, and there is then nothing else to pack. */
function warnOfLooseDebugInfo({ product }: CargoReport, { area, context }: PreparedJob): void {
  const stem = product?.targetName.replaceAll("-", "_") ?? "";
  const names = profileDirectories(area).flatMap((directory) => namesIn(join(directory, "deps")));
  if (!names.some((name) => name.startsWith(stem) && name.endsWith(".dwo"))) return;
  context.warn("the debug information is scattered over .dwo files, and is not in the wheel", {
    help: 'in the Cargo profile, set `split-debuginfo = "packed"`',
  });
}

/** On macOS a library holds its own file name, and asking is cheaper than linking twice. */
async function foreseeFacts(job: PreparedJob): Promise<LinkFacts> {
  const { unit, context, cargoTarget } = job;
  if (context.target.os !== "macos" || kindOf(unit) !== "extension") return {};
  // What is wrong with the manifest, the build will say.
  const linked = await linkedPackages(unit, cargoTarget, context).catch((error) => {
    if (!(error instanceof DynametaError)) throw error;
  });
  const abi = linked && abiOf(unit, linked, context.interpreter);
  return abi === undefined ? {} : suffixFact(job, abi);
}

function suffixFact({ unit, context }: PreparedJob, abi: Abi): LinkFacts {
  if (context.target.os !== "macos" || kindOf(unit) !== "extension") return {};
  return { suffix: abi.kind === "none" ? null : extensionSuffix(abi, context.target) };
}

/** An editable binary is not repaired, so it has to find these libraries where they were built. */
function runPathsOf({ sharedLibraryDirectories }: CargoReport): string[] {
  const isShared = (name: string) => /\.(dylib|so(\.[\d.]+)?)$/.test(name);
  return [...new Set(sharedLibraryDirectories)]
    .filter((directory) => namesIn(directory).some(isShared))
    .sort();
}

async function invoke(invocation: Invocation, job: PreparedJob): Promise<CargoReport> {
  const { unit, context, area, config } = job;
  const { program, args, directory } = invocation;
  const place = { directory, environment: { ...context.environment, ...invocation.environment } };
  const failure = `cargo could not build ${quote(nameOf(unit))}`;
  const run = async () => {
    const { status, lines } = await startCargo(program, args, place);
    return { status, report: readMessages(lines, unit) };
  };
  const clean = async (names: readonly string[]) => {
    const selection = [
      `--manifest-path=${unit.crate.manifest}`,
      `--profile=${unit.profile}`,
      ...(area.triple === undefined ? [] : [`--target=${area.triple}`]),
      ...names.map((name) => `--package=${name}`),
    ];
    const where = [...resolvingArguments(unit), ...directoryArguments(job, area)];
    await runCargo(["clean", ...selection, ...where], place, failure);
  };
  await writePlanFiles(invocation);
  const depInfoBase = configPath(config, context, "build", "dep-info-basedir") ?? directory;
  const sdist = await sdistCopyOf(job);
  const freshness = { ...area, crate: unit.crate, marksOf: job.marksOf, depInfoBase, sdist };
  const { status, report } = await runFresh(freshness, run, clean);
  if (status !== 0) throw cargoFailure(failure, program, args, status);
  return report;
}

/** Only where what is compiled outlives the copy. */
async function sdistCopyOf({ context, area }: PreparedJob): Promise<SdistCopy | undefined> {
  const { sdistRoot: root, settings } = context;
  if (root === undefined || isInside(root, area.directory)) return undefined;
  const digest = settings["reuse-builds"] === false ? undefined : await digestOfTree(root);
  return digest === undefined ? undefined : { root, digest };
}
