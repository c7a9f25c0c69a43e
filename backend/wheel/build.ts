/** A wheel is made in four stages, and each takes what the one before it made. */

import { withTemporaryDirectory } from "../cleanup.ts";
import { openForBuild } from "../tree/open.ts";
import { type AssembledWheel, assembleWheel } from "./assemble.ts";
import { compileWheel } from "./compile.ts";
import { fail, projectMessage } from "./failure.ts";
import { planWheel, type WheelPlan, type WheelRequest } from "./plan.ts";
import { resolveWheel } from "./resolve.ts";
import { soleVariant, withBuildArguments } from "./variants.ts";

/** Returns the wheel's path. */
export async function buildWheel(given: WheelRequest): Promise<string> {
  const opened = openForBuild(given.path);
  const request = await soleVariant(opened, await withBuildArguments(given));
  const state = request.editable ? "editable" : "wheel";
  const resolved = await resolveWheel(opened, request, state, request.metadataDirectory);
  const plan = await planWheel(resolved, request);
  return (await makeWheel(plan)).path;
}

export async function makeWheel(plan: WheelPlan): Promise<AssembledWheel> {
  if (plan.pgoDirectory === undefined) return compileAndAssemble(plan);
  return (await import("./pgo.ts")).buildWithPgo(plan, plan.pgoDirectory, compileAndAssemble);
}

function compileAndAssemble(plan: WheelPlan): Promise<AssembledWheel> {
  return withTemporaryDirectory(async (scratch) => {
    const compiled = await compileWheel(plan, scratch);
    const { settings } = compiled.plan;
    const wheel = await assembleWheel(compiled).catch((error) => fail(error, settings));
    const message = await projectMessage(settings, "after-success");
    if (message !== undefined) plan.context.onStatus("Note", message);
    return wheel;
  });
}
