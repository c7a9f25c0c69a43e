import { mkdtempSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { DynametaError, quote, withNotes } from "../../core/diagnostics/diagnostic.ts";
import { attempt } from "../../core/files/paths.ts";
import { nameOf, type RustUnit } from "../config/build-plan.ts";
import type { Interpreter } from "../request.ts";
import { mayUsePython } from "./bindings.ts";
import { findDirectories } from "./build-directory.ts";
import { readCargoConfig } from "./config.ts";
import type { CompileContext } from "./context.ts";
import { prepareJob } from "./invocation.ts";
import { profileFolder } from "./layout.ts";
import { withTargetLock } from "./lock.ts";
import { type Compiled, runJob } from "./run-job.ts";

export type { CompileContext, Compiled };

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
  const compiled = await compileWithPython(first, unit, context);
  if (others.length === 0) return compiled;

  const halves = [compiled];
  for (const other of others) halves.push(await compileWithPython(other, unit, context));
  const file = join(mkdtempSync(join(context.scratch, "universal-")), basename(compiled.file));
  const { mergeUniversal } = await import("../platform/universal.ts");
  mergeUniversal(
    halves.map((half) => half.file),
    file,
  );
  return { ...compiled, file, units: halves.flatMap((half) => half.units) };
}

/** PyO3 may lie further down than the manifest shows, and the build is then for one Python. */
async function compileWithPython(
  cargoTarget: string | undefined,
  unit: RustUnit,
  context: CompileContext,
): Promise<Compiled> {
  const find = async (): Promise<Interpreter> =>
    (await import("../platform/interpreter.ts")).findInterpreter(context);
  const isLikely = mayUsePython(unit);
  let { interpreter } = context;
  if (interpreter === undefined && (isLikely || context.target.isCross)) {
    // The build may well do without.
    interpreter = await find().catch((error) => {
      if (error instanceof DynametaError) return undefined;
      throw error;
    });
  }
  const compiled = await compileFor(cargoTarget, unit, { ...context, interpreter }, isLikely);
  if (compiled !== undefined) return compiled;
  interpreter = await find().catch((error) => {
    const note = `a dependency of ${quote(nameOf(unit))} uses PyO3, so the wheel is for one Python`;
    throw error instanceof DynametaError ? withNotes(error, [note]) : error;
  });
  return compileWithPython(cargoTarget, unit, { ...context, interpreter });
}

async function compileFor(
  cargoTarget: string | undefined,
  unit: RustUnit,
  context: CompileContext,
  isPythonLikely: boolean,
): Promise<Compiled | undefined> {
  const config = readCargoConfig(context, unit.cargoArguments);
  const directories = await findDirectories(unit, context, config);
  const { target, lasting, configured } = directories;
  const locked = <T>(targetDirectory: string, action: () => Promise<T>): Promise<T> => {
    const onWait = () => context.onStatus("Waiting", `for another build in ${targetDirectory}`);
    return withTargetLock(
      { targetDirectory, profile: profileFolder(unit.profile) },
      onWait,
      action,
    );
  };
  const job = { unit, context, cargoTarget, config, directories, mayUsePython: isPythonLikely };
  const build = () => locked(target, async () => runJob(await prepareJob(job)));
  const shared = configured ?? lasting;
  return isSameDirectory(shared, target) ? build() : locked(shared, build);
}

function isSameDirectory(a: string, b: string): boolean {
  const real = (path: string) => attempt(() => realpathSync(path)) ?? path;
  return a === b || real(a) === real(b);
}
