/** The hooks of PEP 517 and PEP 660. `python/dynameta` calls them, one in each process. */

import { basename } from "node:path";
import { printDiagnostic, printFailure, printStatus } from "../core/diagnostics/console.ts";
import type { Settings } from "../core/resolve/provider.ts";
import type { BuildRequest, Interpreter } from "./request.ts";

export interface HookCall {
  readonly hook: keyof typeof HOOKS;
  readonly settings: Settings;
  readonly outputDirectory: string;
  /** The .dist-info that a `prepare_metadata` hook made earlier. */
  readonly metadataDirectory?: string;
  readonly interpreter: Interpreter;
}

type HookRequest = BuildRequest & Pick<HookCall, "metadataDirectory">;

const HOOKS = {
  get_requires_for_build_sdist: requiresForSdist,
  get_requires_for_build_wheel: (request: HookRequest) => requiresForWheel(request, false),
  get_requires_for_build_editable: (request: HookRequest) => requiresForWheel(request, true),
  prepare_metadata_for_build_wheel: (request: HookRequest) => prepare(request, false),
  prepare_metadata_for_build_editable: (request: HookRequest) => prepare(request, true),
  build_sdist: sdist,
  build_wheel: (request: HookRequest) => wheel(request, false),
  build_editable: (request: HookRequest) => wheel(request, true),
};

async function requiresForSdist(request: HookRequest): Promise<string[]> {
  const { buildRequirements, openProject } = await import("../providers/resolve.ts");
  const { path, settings, environment, interpreter: python } = request;
  return buildRequirements(openProject(path), { state: "sdist", settings, environment, python });
}

async function requiresForWheel(request: HookRequest, editable: boolean): Promise<string[]> {
  const { wheelRequirements } = await import("./wheel/requires.ts");
  return wheelRequirements({ ...request, editable });
}

async function prepare(request: HookRequest, editable: boolean): Promise<string> {
  const { prepareMetadata } = await import("./wheel/prepare.ts");
  return basename(await prepareMetadata({ ...request, editable }));
}

async function sdist(request: HookRequest): Promise<string> {
  const { buildSdist } = await import("./sdist/build.ts");
  return basename(await buildSdist(request));
}

async function wheel(request: HookRequest, editable: boolean): Promise<string> {
  const { buildWheel } = await import("./wheel/build.ts");
  return basename(await buildWheel({ ...request, editable }));
}

/** Gives the hook's result, or `undefined` once it has printed why there is none. */
export async function runHook({ hook, ...call }: HookCall): Promise<string | string[] | undefined> {
  try {
    return await HOOKS[hook]({
      ...call,
      path: process.cwd(),
      caller: "frontend",
      environment: process.env,
      onWarning: printDiagnostic,
      onStatus: printStatus,
    });
  } catch (error) {
    printFailure(error);
    return undefined;
  }
}
