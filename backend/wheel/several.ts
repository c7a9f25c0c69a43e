/** The wheels of one command, for several targets or Pythons. */

import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { activeFeatures } from "../cargo/command.ts";
import { chooseAbi } from "../platform/abi.ts";
import { warnerOf } from "../request.ts";
import { openForBuild } from "../tree/open.ts";
import type { AssembledWheel } from "./assemble.ts";
import { makeWheel } from "./build.ts";
import { planWheel, type WheelPlan, type WheelRequest } from "./plan.ts";
import { type ResolvedWheel, resolveWheel } from "./resolve.ts";
import { listVariants, withBuildArguments } from "./variants.ts";

/** Returns the wheels' paths. An abi3 wheel serves several Pythons, and is named once. */
export async function buildWheels(request: WheelRequest): Promise<string[]> {
  const series = new WheelSeries();
  const paths = new Set<string>();
  for (const plan of await planWheels(request)) paths.add(await series.make(plan));
  return [...paths];
}

/** All is resolved before cargo runs, since a file that it changes would change git's version. */
export async function planWheels(given: WheelRequest, mayDescribe = false): Promise<WheelPlan[]> {
  const opened = openForBuild(given.path);
  const request = await withBuildArguments(given);
  let first: ResolvedWheel | undefined;
  if (request.flags?.["find-interpreter"]) first = await resolveWheel(opened, request, "wheel");
  const requiresPython = first?.project.project["requires-python"];

  const plans: WheelPlan[] = [];
  for (const variant of await listVariants(opened, request, { requiresPython, mayDescribe })) {
    const resolved =
      first === undefined
        ? await resolveWheel(opened, variant, "wheel")
        : await resolveAgain(first, variant);
    first ??= resolved;
    plans.push(await planWheel(resolved, variant));
  }
  return plans;
}

/** Only a field that may differ between wheels is a reason to ask again. The version never may. */
async function resolveAgain(first: ResolvedWheel, variant: WheelRequest): Promise<ResolvedWheel> {
  const { project } = first;
  if (project.perWheel.length === 0) return first;
  const settings = { ...variant.settings, version: project.project.version };
  return resolveWheel(project, { ...variant, settings }, "wheel");
}

/** Makes wheels one after another, and none that an earlier one makes needless. */
export class WheelSeries {
  readonly #made: [WheelPlan, AssembledWheel][] = [];

  async make(plan: WheelPlan): Promise<string> {
    const serving = this.#made.find(([earlier, wheel]) => serves(earlier, wheel, plan));
    if (serving !== undefined) return serving[1].path;
    const wheel = await makeWheel(plan);
    const replaced = this.#made.find(([, { path }]) => path === wheel.path);
    if (replaced !== undefined && !isDeepStrictEqual(choicesOf(replaced[0]), choicesOf(plan))) {
      warnerOf(plan.context)(`${basename(wheel.path)} replaces a different wheel of that name`, {
        notes: ["their targets, features, overrides or metadata differ, and their tags do not"],
        help: "build only one of the two, or give each a command and a folder of its own",
      });
    }
    this.#made.push([plan, wheel]);
    return wheel.path;
  }
}

function serves(earlier: WheelPlan, { abi }: AssembledWheel, plan: WheelPlan): boolean {
  const { interpreter } = plan;
  if (!isDeepStrictEqual(choicesOf(earlier), choicesOf(plan))) return false;
  if (abi.kind === "none" || interpreter === undefined) return true;
  if (abi.kind === "specific")
    return abi.interpreter.extensionSuffix === interpreter.extensionSuffix;
  return chooseAbi(interpreter, [`${abi.kind}-py3${abi.minor}`]).kind !== "specific";
}

/** All that can make two variants' wheels differ, apart from the ABI. */
function choicesOf({ flags, units, settings, project, interpreter }: WheelPlan): unknown {
  return {
    target: units.length > 0 && flags.target,
    features: units.map((unit) => activeFeatures(unit, interpreter)),
    overrides: settings.overrides.map(({ matched }) => matched),
    metadata: project.metadata,
  };
}
