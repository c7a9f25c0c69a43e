import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { targetDirectoryOf } from "../cargo/target-directory.ts";
import { writeError } from "../cleanup.ts";
import type { BuildPlan, RustUnit } from "../config/build-plan.ts";
import type { Target } from "../platform/target.ts";
import type { Interpreter } from "../request.ts";
import type { NativeContext } from "./native.ts";
import type { WheelPlan } from "./plan.ts";

/** Throws one error for all that this machine lacks to build `units`. */
export async function checkUnits(
  units: readonly RustUnit[],
  { project: { project, pyproject }, settings, flags, cargoPlace }: WheelPlan,
  targets: Target[],
  interpreter: Interpreter | undefined,
): Promise<void> {
  if (units.length === 0) return;
  await (await import("../prerequisites/check.ts")).checkPrerequisites({
    directory: cargoPlace.directory,
    environment: Object.assign(
      {},
      cargoPlace.environment,
      ...units.map((unit) => unit.environment),
    ),
    project,
    pyproject,
    declared: settings.values.prerequisites,
    targets,
    interpreter,
    zig: flags.zig ?? settings.values.zig,
    rustVersions: units.flatMap((unit) =>
      [unit.crate.rustVersion ?? [], unit.rustVersion ?? []].flat(),
    ),
    cargoArguments: units.flatMap((unit) => [...unit.cargoArguments, ...unit.rustcArguments]),
  });
}

/**
 * Asking for cargo's version is a tenth of a build with nothing to compile. So where a crate has
 * been built before, and needs only what cargo itself insists on, the check waits for a failure.
 */
export function canCheckLater(unit: RustUnit, plan: BuildPlan, context: NativeContext): boolean {
  if (plan.settings.values.prerequisites !== undefined || unit.rustVersion !== undefined) {
    return false;
  }
  const { file, text } = stampOf(unit, context);
  return existsSync(file) && readFileSync(file, "utf8") === text;
}

export function noteBuilt(unit: RustUnit, context: NativeContext): void {
  const { file, text } = stampOf(unit, context);
  try {
    writeFileSync(file, text);
  } catch (error) {
    throw writeError(error, file);
  }
}

function stampOf({ crate, environment, cargoArguments }: RustUnit, context: NativeContext) {
  const place = { ...context, environment: { ...context.environment, ...environment } };
  const directory = join(
    targetDirectoryOf(crate, context.flags, place, cargoArguments),
    "dynameta",
  );
  return {
    file: join(directory, `${encodeURIComponent(crate.name)}.built`),
    text: JSON.stringify([
      crate.manifest,
      crate.rustVersion,
      context.target.triple,
      context.flags.zig ?? context.settings?.zig,
    ]),
  };
}
