/** The hooks of PEP 517 and PEP 660. `python/dynameta` calls them, one in each process. */

import { basename } from "node:path";
import { printDiagnostic, printFailure, printStatus } from "../core/diagnostics/console.ts";
import { DynametaError, quote } from "../core/diagnostics/diagnostic.ts";
import type { Settings } from "../core/resolve/provider.ts";
import type { BuildRequest, Interpreter } from "./request.ts";

export interface HookCall {
  readonly hook: keyof typeof HOOKS;
  readonly settings: Readonly<Record<string, unknown>>;
  readonly outputDirectory: string;
  /** The .dist-info that a `prepare_metadata` hook made earlier. */
  readonly metadataDirectory?: string;
  readonly interpreter: Interpreter;
}

type HookRequest = BuildRequest & Pick<HookCall, "metadataDirectory">;

const HOOKS = {
  get_requires_for_build_sdist: requiresForSdist,
  get_requires_for_build_wheel: requiresForWheel,
  get_requires_for_build_editable: requiresForWheel,
  prepare_metadata_for_build_wheel: prepare,
  prepare_metadata_for_build_editable: prepare,
  build_sdist: sdist,
  build_wheel: wheel,
  build_editable: wheel,
};

async function requiresForSdist(request: HookRequest): Promise<string[]> {
  const { buildRequirements } = await import("../dialects/resolve.ts");
  const { openForBuild } = await import("./tree/open.ts");
  const { path, settings, environment, interpreter: python } = request;
  return buildRequirements(openForBuild(path), { state: "sdist", settings, environment, python });
}

async function requiresForWheel(request: HookRequest): Promise<string[]> {
  const { wheelRequirements } = await import("./wheel/requires.ts");
  return wheelRequirements(request);
}

async function prepare(request: HookRequest): Promise<string> {
  const { prepareMetadata } = await import("./wheel/prepare.ts");
  return basename(await prepareMetadata(request));
}

async function sdist(request: HookRequest): Promise<string> {
  const { buildSdist } = await import("./sdist/build.ts");
  return basename(await buildSdist(request));
}

async function wheel(request: HookRequest): Promise<string> {
  const { buildWheel } = await import("./wheel/build.ts");
  return basename(await buildWheel(request));
}

/** `python -m build --config-json` can pass any JSON. A number has lost its spelling, as in 1.10. */
function readSettings(given: HookCall["settings"]): Settings {
  const entries = Object.entries(given).map(([key, value]) => {
    if (typeof value === "boolean") return [key, String(value)];
    if ([value].flat().every((item) => typeof item === "string")) return [key, value];
    throw new DynametaError(`the config-setting ${quote(key)} is not text`, {
      help: "give a string, or a list of strings",
    });
  });
  return Object.fromEntries(entries);
}

/** Gives the hook's result, or `undefined` once it has printed why there is none. */
export async function runHook({ hook, ...call }: HookCall): Promise<string | string[] | undefined> {
  try {
    return await HOOKS[hook]({
      ...call,
      settings: readSettings(call.settings),
      path: process.cwd(),
      caller: "frontend",
      editable: hook.endsWith("editable"),
      environment: process.env,
      onWarning: printDiagnostic,
      onStatus: printStatus,
    });
  } catch (error) {
    printFailure(error);
    return undefined;
  }
}
