import { type DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { BuildableProject } from "../../core/resolve/result.ts";
import { type BuildPlan, nameOf, type RustUnit } from "../config/build-plan.ts";
import { usesPyo3 } from "../config/crate.ts";
import { warnerOf } from "../config/plan.ts";
import { findTarget } from "../platform/target.ts";
import { checkPrerequisites } from "../prerequisites/check.ts";
import type { WheelRequest } from "./build.ts";
import { stemOf } from "./dist-info.ts";
import { buildNativePart, type NativeContext, type NativePart } from "./native.ts";
import { isFailure, strictnessOf, withNotes } from "./outcome.ts";

/** What was compiled, and for what. */
export interface Native {
  /** An optional unit that failed has none. */
  readonly parts: readonly NativePart[];
  readonly context: NativeContext;
}

export async function compileAll(
  project: BuildableProject,
  plan: BuildPlan,
  request: WheelRequest,
  scratch: string,
): Promise<Native> {
  const context = await contextOf(project, plan, request, scratch);
  const strictness = strictnessOf(request);
  const mayFail = (unit: RustUnit): boolean => unit.optional && strictness === undefined;
  const explained = (error: unknown, units: readonly RustUnit[]): unknown =>
    isFailure(error) && strictness !== undefined && units.every((unit) => unit.optional)
      ? withNotes(error, [`it is optional, but ${strictness}`])
      : error;

  const required = plan.units.filter((unit) => !mayFail(unit));
  try {
    if (required.length > 0) await check(required, project, plan, context);
  } catch (error) {
    throw explained(error, required);
  }
  const parts: NativePart[] = [];
  // Those that the wheel cannot do without go first, so that no time is spent on a lost build.
  for (const unit of [...required, ...plan.units.filter(mayFail)]) {
    try {
      if (mayFail(unit)) await check([unit], project, plan, context);
      parts.push(await buildNativePart(unit, context));
    } catch (error) {
      if (!isFailure(error) || !mayFail(unit)) throw explained(error, [unit]);
      warnOfLoss(unit, error, project, request);
    }
  }
  return { parts, context };
}

async function contextOf(
  project: BuildableProject,
  { settings, flags, units }: BuildPlan,
  request: WheelRequest,
  scratch: string,
): Promise<NativeContext> {
  const place = { directory: project.root, environment: request.environment };
  const choice = { ...place, requested: flags.target };
  let { interpreter } = request;
  if (interpreter === undefined && units.some(needsPython)) {
    const { findInterpreter } = await import("../platform/interpreter.ts");
    interpreter = await findInterpreter({ ...place, target: await findTarget(choice) });
  }
  const deploymentTargets = Object.entries(settings.values.target ?? {}).flatMap(
    ([triple, table]) => {
      const version = table["macos-deployment-target"] ?? table["macosx-deployment-target"];
      return version === undefined ? [] : [[triple, version] as const];
    },
  );
  return {
    ...place,
    target: await findTarget({ ...choice, interpreter }),
    interpreter,
    flags,
    editable: request.editable === true,
    deploymentTargets: Object.fromEntries(deploymentTargets),
    sdistRoot: project.sdistRoot,
    scratch,
    onStatus: request.onStatus,
    dataDirectory: `${stemOf(project.project)}.data`,
    includeImportLibrary: settings.values["include-import-lib"] === true,
  };
}

function needsPython({ product, crate, features }: RustUnit): boolean {
  return (
    (product.kind === "library" ? product.bindings !== "uniffi" : usesPyo3(crate.dependencies)) ||
    features.some((feature) => feature.pythonVersion ?? feature.pythonImplementation)
  );
}

function check(
  units: readonly RustUnit[],
  { project, pyproject }: BuildableProject,
  { settings }: BuildPlan,
  { directory, environment, target }: NativeContext,
): Promise<void> {
  return checkPrerequisites({
    directory,
    environment: Object.assign({}, environment, ...units.map((unit) => unit.environment)),
    project,
    pyproject,
    declared: settings.values.prerequisites,
    target,
    rustVersions: units.flatMap((unit) =>
      [unit.crate.rustVersion ?? [], unit.rustVersion ?? []].flat(),
    ),
    cargoArguments: units.flatMap((unit) => [...unit.cargoArguments, ...unit.rustcArguments]),
  });
}

function warnOfLoss(
  unit: RustUnit,
  cause: DynametaError,
  { project }: BuildableProject,
  request: WheelRequest,
): void {
  const kind = unit.product.kind === "library" ? "extension" : "executable";
  warnerOf(request)(
    `building ${project.name} WITHOUT its optional ${kind} ${quote(nameOf(unit))}`,
    {
      notes: [cause.message, ...cause.notes],
      help: "it may be slower or do less; to make this an error, pass `-C optional=false`",
    },
  );
}
