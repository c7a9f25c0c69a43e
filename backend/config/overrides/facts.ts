import { machine } from "node:os";
import type { OpenedProject } from "../../../core/resolve/opened.ts";
import type { BuildState, Environment, Settings } from "../../../core/resolve/provider.ts";
import type { BuildRequest, Interpreter } from "../../request.ts";

/** What an override can test. A program is only started for a fact that is asked for. */
export interface BuildFacts {
  readonly state: BuildState;
  readonly fromSdist: boolean;
  /** Whether this is the retry. */
  readonly failed: boolean;
  readonly settings: Settings;
  readonly environment: Environment;
  /** `sys.platform` and `platform.machine()`. */
  platform(): Pick<Interpreter, "system" | "machine">;
  interpreter(): Promise<Interpreter>;
  /** `undefined` if there is no cargo that works. */
  cargoVersion(): Promise<string | undefined>;
}

export function buildFacts(
  request: Pick<BuildRequest, "settings" | "environment" | "interpreter">,
  project: Pick<OpenedProject, "root" | "sdistRoot">,
  state: BuildState,
  failed = false,
): BuildFacts {
  const { settings, environment, interpreter } = request;
  const place = { directory: project.root, environment };
  return {
    state,
    fromSdist: project.sdistRoot !== undefined,
    failed,
    settings,
    environment,
    platform: () => interpreter ?? { system: process.platform, machine: hostMachine() },
    interpreter: once(async () => {
      return interpreter ?? (await import("../../platform/interpreter.ts")).findInterpreter(place);
    }),
    cargoVersion: once(async () => {
      const { probeCargo } = await import("../../prerequisites/cargo.ts");
      return (await probeCargo(place)).version;
    }),
  };
}

/** As Python spells it. */
function hostMachine(): string {
  if (process.platform !== "win32") return machine();
  return process.arch === "arm64" ? "ARM64" : "AMD64";
}

function once<T>(find: () => Promise<T>): () => Promise<T> {
  let found: Promise<T> | undefined;
  return () => {
    found ??= find();
    return found;
  };
}
