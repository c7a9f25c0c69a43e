/** `dynameta build --matrix`: every wheel that the project lists. */

import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { buildFacts } from "../config/overrides/facts.ts";
import { readSettings } from "../config/settings.ts";
import { findTarget } from "../platform/target.ts";
import type { Interpreter } from "../request.ts";
import { isFailure } from "./failure.ts";
import type { WheelPlan, WheelRequest } from "./plan.ts";
import { checkUnits } from "./prerequisites.ts";
import { planWheels, WheelSeries } from "./several.ts";
import { withBuildArguments } from "./variants.ts";

export interface MatrixRow {
  readonly target: string;
  readonly python: string;
  /** The wheel's path, or why there is none. */
  readonly outcome: string | DynametaError;
}

/** `request` with the flags that stand for the matrix. `--target`, `-i` and `-f` replace its lists. */
export async function withMatrix(
  opened: OpenedProject,
  given: WheelRequest,
): Promise<WheelRequest> {
  const request = await withBuildArguments(given);
  // The builds that follow give the warnings.
  const { values, locate } = await readSettings(
    opened,
    buildFacts(request, opened, "wheel"),
    () => {},
  );
  const { targets = [], pythons = [] } = values.matrix ?? {};
  if (targets.length + pythons.length === 0) {
    throw new DynametaError("`--matrix` needs the project to list its targets or Pythons", {
      location: values.matrix && locate("matrix"),
      help: 'add [tool.dynameta.matrix], with `targets = ["x86_64-unknown-linux-gnu"]` and `pythons = ["3.13"]`',
    });
  }
  const flags = {
    ...(targets.length > 0 && { target: targets }),
    ...(pythons.length > 0 && !request.flags?.["find-interpreter"] && { interpreter: pythons }),
    ...request.flags,
  };
  return { ...request, flags };
}

/** A wheel that fails goes to `onFailure` at once, and the rest are still built. */
export async function buildMatrix(
  request: WheelRequest,
  onFailure: (error: DynametaError) => void,
): Promise<MatrixRow[]> {
  const plans = await planWheels(request, true);
  await checkAllTargets(plans);
  const series = new WheelSeries();
  const rows: MatrixRow[] = [];
  for (const [index, plan] of plans.entries()) {
    const [target = "this machine"] = plan.flags.target ?? [];
    const python = pythonName(plan.interpreter);
    request.onStatus("Building", `[${index + 1}/${plans.length}] ${target}, Python ${python}`);
    const outcome = await series.make(plan).catch((error) => {
      if (!isFailure(error)) throw error;
      onFailure(error);
      return error;
    });
    rows.push({ target, python, outcome });
  }
  return rows;
}

/** So that nobody learns of a missing linker after the first four targets have compiled. */
async function checkAllTargets(plans: readonly WheelPlan[]): Promise<void> {
  const compiling = plans.filter(({ settings }) => !settings.values.pure);
  const [plan] = compiling;
  if (plan === undefined) return;
  const names = new Set(compiling.map(({ flags }) => flags.target?.[0]));
  const targets = await Promise.all(
    [...names].map((requested) => findTarget({ ...plan.cargoPlace, requested })),
  );
  await checkUnits(plan.units, plan, targets, plan.interpreter);
}

function pythonName(interpreter: Interpreter | undefined): string {
  if (interpreter === undefined) return "default";
  const { implementation, version, abiFlags } = interpreter;
  const name = implementation === "cpython" ? "" : implementation;
  return `${name}${version[0]}.${version[1]}${abiFlags}`;
}
