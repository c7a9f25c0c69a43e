/** One command may ask for several targets and Pythons. Each pair is a variant, and a wheel. */

import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { readBuildArguments } from "../config/flags.ts";
import type { Interpreter } from "../request.ts";
import type { WheelRequest } from "./plan.ts";

interface VariantOptions {
  /** For `-f`. */
  readonly requiresPython?: string | undefined;
  /** Whether a version will do for a Python that is not installed, on this platform too. */
  readonly mayDescribe?: boolean | undefined;
}

/** `request` with the flags of `-C build-args` among its own. */
export async function withBuildArguments(request: WheelRequest): Promise<WheelRequest> {
  return { ...request, flags: { ...(await readBuildArguments(request)), ...request.flags } };
}

/** Requests for one target and one Python each. `-i` outranks the frontend's Python. */
export async function listVariants(
  { root }: OpenedProject,
  request: WheelRequest,
  options: VariantOptions = {},
): Promise<WheelRequest[]> {
  const variants: WheelRequest[] = [];
  for (const target of new Set(request.flags?.target ?? [undefined])) {
    const flags = { ...request.flags, ...(target !== undefined && { target: [target] }) };
    const pythons = await pythonsFor({ ...request, flags }, root, options);
    variants.push(...pythons.map((interpreter) => ({ ...request, flags, interpreter })));
  }
  return variants;
}

/** For a caller that can take only one wheel. */
export async function soleVariant(
  opened: OpenedProject,
  request: WheelRequest,
): Promise<WheelRequest> {
  const { interpreter = [], target = [], "find-interpreter": finds } = request.flags ?? {};
  if (interpreter.length > 1 || finds) refuseSeveral("interpreter", finds ? "-f" : "-i");
  if (new Set(target).size > 1) refuseSeveral("target", "--target");
  const [variant = request] = await listVariants(opened, request);
  return variant;
}

function refuseSeveral(kind: string, flag: string): never {
  throw new DynametaError(`one wheel is for one ${kind}, and \`${flag}\` names several`, {
    help: "name one, or pass them to `dynameta build`, which builds a wheel for each",
  });
}

async function pythonsFor(
  { flags = {}, interpreter, environment }: WheelRequest,
  directory: string,
  { requiresPython, mayDescribe }: VariantOptions,
): Promise<(Interpreter | undefined)[]> {
  if (flags.interpreter === undefined && !flags["find-interpreter"]) return [interpreter];
  const { findTarget } = await import("../platform/target.ts");
  const { findInterpreter } = await import("../platform/interpreter.ts");
  const place = { directory, environment };
  const target = await findTarget({ ...place, requested: flags.target?.[0] });
  const pythons: Interpreter[] = [];
  for (const name of flags.interpreter ?? []) {
    pythons.push(await findInterpreter({ ...place, name, target, mayDescribe }));
  }
  if (!flags["find-interpreter"]) return pythons;
  const { findInterpreters } = await import("../platform/installed-pythons.ts");
  return [...pythons, ...(await findInterpreters({ ...place, target, requiresPython }))];
}
