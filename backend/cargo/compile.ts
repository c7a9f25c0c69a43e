import { constants, copyFileSync, linkSync, mkdtempSync } from "node:fs";
import { basename, join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Place } from "../../core/process/find.ts";
import type { Entry } from "../archive/entry.ts";
import { writeError } from "../cleanup.ts";
import { type Library, nameOf, type RustUnit } from "../config/build-plan.ts";
import { usesPyo3 } from "../config/crate.ts";
import type { BuildFlags } from "../config/flags.ts";
import { type Abi, chooseAbi, NO_PYTHON_ABI } from "../platform/abi.ts";
import type { Target } from "../platform/target.ts";
import type { BuildRequest, Interpreter } from "../request.ts";
import { runCargo, rustcCommand } from "./command.ts";
import { type CompileJob, planCompile, writePlanFiles } from "./compile-plan.ts";
import { readCargoConfig } from "./config.ts";
import { dateUnpackedSources } from "./freshness.ts";
import { withTargetLock } from "./lock.ts";
import { type CargoReport, readMessages } from "./messages.ts";
import { targetDirectoryOf } from "./target-directory.ts";

/** What the units of one wheel share. Cargo runs in `directory`. */
export interface CompileContext extends Place, Pick<BuildRequest, "onStatus"> {
  readonly target: Target;
  /** Known if any unit may need it. */
  readonly interpreter: Interpreter | undefined;
  readonly flags: BuildFlags;
  readonly editable: boolean;
  readonly deploymentTargets: Readonly<Record<string, string>>;
  readonly sdistRoot: string | undefined;
  /** A directory that lasts until the wheel is written. */
  readonly scratch: string;
}

/** A unit's output, in files that no later run of cargo changes. */
export interface Compiled {
  readonly file: string;
  readonly importLibrary: string | undefined;
  readonly bindings: NonNullable<Library["bindings"]> | "executable";
  readonly abi: Abi;
  readonly outDirFiles: readonly Entry[];
  readonly libraryDirectories: readonly string[];
  readonly targetDirectory: string;
}

type Features = ReadonlyMap<string, readonly string[]>;

export async function compileUnit(unit: RustUnit, shared: CompileContext): Promise<Compiled> {
  const context = { ...shared, environment: { ...shared.environment, ...unit.environment } };
  const [first, ...others] = context.target.cargoTargets;
  const [rule] = unit.outDirRules;
  if (rule !== undefined && others.length > 0) {
    throw new DynametaError("files from OUT_DIR cannot go into a universal2 wheel", {
      location: rule.location,
      notes: ["each of the two processors has an OUT_DIR of its own, and they may differ"],
      help: "build one wheel for each processor",
    });
  }
  const compiled = await compileFor(first, unit, context);
  if (others.length === 0) return compiled;

  const halves = [compiled.file];
  for (const other of others) halves.push((await compileFor(other, unit, context)).file);
  const file = join(mkdtempSync(join(context.scratch, "universal-")), basename(compiled.file));
  (await import("../platform/universal.ts")).mergeUniversal(halves, file);
  return { ...compiled, file };
}

async function compileFor(
  cargoTarget: string | undefined,
  unit: RustUnit,
  context: CompileContext,
): Promise<Compiled> {
  const { interpreter, flags, sdistRoot } = context;
  const targetDirectory = targetDirectoryOf(unit.crate, flags, context, unit.cargoArguments);
  if (sdistRoot !== undefined) dateUnpackedSources(sdistRoot, targetDirectory, context);
  const plan = planCompile({
    ...context,
    kind: kindOf(unit),
    name: nameOf(unit).split(".").at(-1) ?? "",
    cargoTarget,
    cargoConfig: readCargoConfig(context, unit.cargoArguments),
    targetDirectory,
  });
  const moved = flags["target-dir"] === undefined ? [] : [`--target-dir=${targetDirectory}`];
  const cargoArguments = [...plan.cargoArguments, ...moved];
  const args = rustcCommand(unit, interpreter, { ...plan, cargoArguments });
  const place = { ...context, environment: { ...context.environment, ...plan.environment } };
  const onWait = () => context.onStatus("Waiting", `for another build in ${targetDirectory}`);

  return withTargetLock({ targetDirectory, profile: unit.profile }, onWait, async () => {
    await writePlanFiles(plan);
    const lines = await runCargo(args, place, `cargo could not build ${quote(nameOf(unit))}`);
    const report = readMessages(lines, unit);
    const bindings = bindingsOf(unit, report.features);
    return {
      ...(await takeOutput(report, unit, context.scratch)),
      bindings,
      abi: abiOf(unit, bindings, report.features, interpreter),
      libraryDirectories: report.libraryDirectories,
      targetDirectory,
    };
  });
}

/** Bindings that the build has yet to reveal get an extension's flags, which harm no others. */
function kindOf({ product }: RustUnit): CompileJob["kind"] {
  if (product.kind === "executable") return "executable";
  return (product.bindings ?? "python") === "python" ? "extension" : "library";
}

function bindingsOf({ product }: RustUnit, features: Features): Compiled["bindings"] {
  if (product.kind === "executable") return "executable";
  if (product.bindings !== undefined) return product.bindings;
  if (usesPyo3(features)) return "python";
  return features.has("uniffi") ? "uniffi" : "cffi";
}

function abiOf(
  { ignoresBareAbi3 }: RustUnit,
  bindings: Compiled["bindings"],
  features: Features,
  interpreter: Interpreter | undefined,
): Abi {
  const usesPython = bindings === "python" || (bindings === "executable" && usesPyo3(features));
  if (!usesPython) return NO_PYTHON_ABI;
  if (interpreter === undefined) {
    throw new DynametaError("a dependency uses PyO3, so the wheel is for one Python", {
      help: "name it with `-i`",
    });
  }
  const enabled = features.get("pyo3-ffi") ?? features.get("pyo3") ?? [];
  const counts = (feature: string): boolean => !ignoresBareAbi3 || !/^abi3t?$/.test(feature);
  return chooseAbi(interpreter, enabled.filter(counts));
}

async function takeOutput(
  report: CargoReport,
  unit: RustUnit,
  scratch: string,
): Promise<Pick<Compiled, "file" | "importLibrary" | "outDirFiles">> {
  if (report.artifact === undefined) {
    throw new DynametaError(`cargo built no ${unit.product.kind} for ${quote(nameOf(unit))}`, {
      location: unit.location,
      help: "check that the target can link one, and that no argument selects another package",
    });
  }
  try {
    const directory = mkdtempSync(join(scratch, "unit-"));
    const outDirFiles =
      unit.outDirRules.length === 0
        ? []
        : (await import("./out-dir.ts")).takeOutDirFiles(unit, report.outDirs, directory);
    return {
      file: keep(report.artifact, directory),
      importLibrary: report.importLibrary && keep(report.importLibrary, directory),
      outDirFiles,
    };
  } catch (error) {
    throw writeError(error, scratch);
  }
}

/** A hard link is enough: cargo removes an artifact before it builds the next. */
function keep(file: string, directory: string): string {
  const kept = join(directory, basename(file));
  try {
    linkSync(file, kept);
  } catch {
    copyFileSync(file, kept, constants.COPYFILE_FICLONE);
  }
  return kept;
}
