/** A wheel is made in four stages, and each takes what the one before it made. */

import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { openProject } from "../../dialects/resolve.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import { readBuildArguments } from "../config/flags.ts";
import { assembleWheel } from "./assemble.ts";
import { compileWheel } from "./compile.ts";
import { fail, projectMessage } from "./failure.ts";
import { planWheel, type WheelRequest } from "./plan.ts";
import { type ResolvedWheel, resolveWheel } from "./resolve.ts";

/** Returns the wheel's path. */
export async function buildWheel(given: WheelRequest): Promise<string> {
  const opened = openProject(given.path);
  const request = await withNamedInterpreter(given, opened);
  const state = request.editable ? "editable" : "wheel";
  return makeWheel(await resolveWheel(opened, request, state, request.metadataDirectory), request);
}

/** One wheel for each `-i`. An abi3 wheel serves several, and is named once. */
export async function buildWheels(given: WheelRequest): Promise<string[]> {
  const opened = openProject(given.path);
  const wheels: [ResolvedWheel, WheelRequest][] = [];
  for (const name of given.flags?.interpreter ?? [undefined]) {
    const flags = { ...given.flags, ...(name && { interpreter: [name] }) };
    const request = await withNamedInterpreter({ ...given, flags }, opened);
    const first = wheels[0]?.[0];
    // Only a field that may differ between wheels is a reason to ask again.
    const isShared = first?.project.perWheel.length === 0;
    wheels.push([isShared ? first : await resolveWheel(opened, request, "wheel"), request]);
  }
  const built = new Set<string>();
  for (const [resolved, request] of wheels) built.add(await makeWheel(resolved, request));
  return [...built];
}

async function makeWheel(resolved: ResolvedWheel, request: WheelRequest): Promise<string> {
  const plan = await planWheel(resolved, request);
  return withTemporaryDirectory(async (scratch) => {
    const compiled = await compileWheel(plan, scratch);
    const { settings } = compiled.plan;
    const path = await assembleWheel(compiled).catch((error) => fail(error, settings));
    const message = await projectMessage(settings, "after-success");
    if (message !== undefined) plan.context.onStatus("Note", message);
    return path;
  });
}

/** `-i` outranks the frontend's Python, also for the overrides that test it. */
async function withNamedInterpreter(
  request: WheelRequest,
  { root }: OpenedProject,
): Promise<WheelRequest> {
  const flags = { ...(await readBuildArguments(request)), ...request.flags };
  const [name, another] = flags.interpreter ?? [];
  if (name === undefined) return request;
  if (another !== undefined) {
    throw new DynametaError("one wheel is for one interpreter, and `-i` names several", {
      help: "name one, or pass them to `dynameta build`, which builds a wheel for each",
    });
  }
  const place = { directory: request.cargoDirectory ?? root, environment: request.environment };
  const { findTarget } = await import("../platform/target.ts");
  const { findInterpreter } = await import("../platform/interpreter.ts");
  const target = await findTarget({ ...place, requested: flags.target?.[0] });
  return { ...request, interpreter: await findInterpreter({ ...place, name, target }) };
}
