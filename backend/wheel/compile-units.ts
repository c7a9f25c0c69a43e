import { type DynametaError, quote, withNotes } from "../../core/diagnostics/diagnostic.ts";
import { nameOf, type RustUnit } from "../config/build-plan.ts";
import { usesPyo3 } from "../config/crate.ts";
import { findTarget } from "../platform/target.ts";
import { warnerOf } from "../request.ts";
import { stemOf } from "./dist-info.ts";
import { isFailure } from "./failure.ts";
import { buildNativePart, type NativeContext, type NativePart } from "./native.ts";
import type { WheelPlan } from "./plan.ts";
import { canCheckLater, checkUnits, noteBuilt } from "./prerequisites.ts";

/** What was compiled, and for what. */
export interface Native {
  /** An optional unit that failed has none. */
  readonly parts: readonly NativePart[];
  readonly context: NativeContext;
  /** In milliseconds since 1970. Cargo may have missed a change that came later. */
  readonly startedAt: number;
}

export async function compileUnits(plan: WheelPlan, scratch: string): Promise<Native> {
  const context = await contextOf(plan, scratch);
  const { strictness, auditwheel } = plan;
  if (auditwheel === "repair" && !plan.editable) {
    (await import("../platform/repair.ts")).findRepairTool({ ...context, auditwheel });
  }
  const mayFail = (unit: RustUnit): boolean => unit.optional && strictness === undefined;
  const explained = (error: unknown, units: readonly RustUnit[]): unknown =>
    isFailure(error) && strictness !== undefined && units.every((unit) => unit.optional)
      ? withNotes(error, [`it is optional, but ${strictness}`])
      : error;

  const check = (units: readonly RustUnit[]) =>
    checkUnits(units, plan, [context.target], context.interpreter);
  const unchecked = plan.units.filter((unit) => canCheckLater(unit, plan, context));
  const required = plan.units.filter((unit) => !mayFail(unit));
  await check(required.filter((unit) => !unchecked.includes(unit))).catch((error) => {
    throw explained(error, required);
  });

  const build = async (unit: RustUnit): Promise<NativePart> => {
    if (unchecked.includes(unit)) {
      return buildNativePart(unit, context).catch(async (error) => {
        if (isFailure(error)) await check([unit]);
        throw error;
      });
    }
    if (mayFail(unit)) await check([unit]);
    const part = await buildNativePart(unit, context);
    noteBuilt(unit, context);
    return part;
  };
  const startedAt = Date.now();
  const parts: NativePart[] = [];
  // Those that the wheel cannot do without go first, so that no time is spent on a lost build.
  for (const unit of [...required, ...plan.units.filter(mayFail)]) {
    try {
      parts.push(await build(unit));
    } catch (error) {
      if (!isFailure(error) || !mayFail(unit)) throw explained(error, [unit]);
      warnOfLoss(unit, error, plan);
    }
  }
  return { parts, context, startedAt };
}

async function contextOf(plan: WheelPlan, scratch: string): Promise<NativeContext> {
  const { project, settings, flags, units, cargoPlace: place } = plan;
  const choice = { ...place, requested: flags.target?.[0] };
  let { interpreter } = plan;
  const usesPython = units.some(needsPython);
  if (interpreter === undefined && usesPython) {
    const { findInterpreter } = await import("../platform/interpreter.ts");
    interpreter = await findInterpreter({ ...place, target: await findTarget(choice) });
  }
  const deploymentTargets = Object.entries(settings.values.target ?? {}).flatMap(
    ([triple, table]) => {
      const version = table["macos-deployment-target"] ?? table["macosx-deployment-target"];
      return version === undefined ? [] : [[triple, version] as const];
    },
  );
  const { name, version } = project.project;
  return {
    directory: place.directory,
    environment: place.environment,
    project: {
      name,
      version,
      hasDynamicVersion: project.pyproject.get("project", "version") === undefined,
    },
    settings: settings.values,
    crates: units.map((unit) => unit.crate),
    warn: warnerOf(plan.context),
    target: await findTarget({ ...choice, interpreter, usesPython }),
    interpreter,
    flags,
    editable: plan.editable,
    rustflags: plan.rustflags,
    deploymentTargets: Object.fromEntries(deploymentTargets),
    sdistRoot: project.sdistRoot,
    scratch,
    onStatus: plan.context.onStatus,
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

function warnOfLoss(unit: RustUnit, cause: DynametaError, { project, context }: WheelPlan): void {
  const kind = unit.product.kind === "library" ? "extension" : "executable";
  warnerOf(context)(
    `building ${project.project.name} WITHOUT its optional ${kind} ${quote(nameOf(unit))}`,
    {
      notes: [cause.message, ...cause.notes],
      help: "it may be slower or do less; to make this an error, pass `-C optional=false`",
    },
  );
}
