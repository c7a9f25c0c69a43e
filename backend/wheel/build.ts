import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { BuildableProject, OpenedProject } from "../../core/resolve/result.ts";
import { openProject, resolveForBuild } from "../../providers/resolve.ts";
import type { Entry } from "../archive/entry.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import { type BuildFlags, readBuildArguments } from "../config/flags.ts";
import { planBuild, warnerOf } from "../config/plan.ts";
import type { BuildRequest } from "../request.ts";
import { assembleWheel } from "./assemble.ts";
import type { Native } from "./compile-all.ts";
import { metadataEntries, readPrepared } from "./dist-info.ts";
import { isFailure, projectMessage, refuseIfAsked, strictnessOf, withNotes } from "./outcome.ts";

export interface WheelRequest extends BuildRequest {
  readonly editable?: boolean | undefined;
  /** The `.dist-info` directory from `prepareMetadata`, which the wheel must repeat. */
  readonly metadataDirectory?: string | undefined;
  readonly flags?: BuildFlags | undefined;
}

/** Returns the wheel's path. */
export async function buildWheel(given: WheelRequest): Promise<string> {
  const opened = openProject(given.path);
  const request = await withNamedInterpreter(given, opened);
  const options = { state: stateOf(request), flags: request.flags };
  let plan = await planBuild(opened, request, options);
  await refuseIfAsked(opened, plan.settings);
  const { project, metadata } = await resolveMetadata(opened, request);

  const path = await withTemporaryDirectory(async (scratch) => {
    let native: Native | undefined;
    try {
      native = await compile(project, plan, request, scratch);
    } catch (error) {
      const retry = await planRetry(error, opened, plan, request);
      plan = retry;
      await refuseIfAsked(opened, retry.settings);
      native = await compile(project, retry, request, scratch).catch((again) => fail(again, retry));
    }
    return assembleWheel({ project, metadata, plan, native, request }).catch((error) =>
      fail(error, plan),
    );
  });
  const message = await projectMessage(plan.settings, "after-success");
  if (message !== undefined) request.onStatus("Note", message);
  return path;
}

function stateOf({ editable }: WheelRequest): "editable" | "wheel" {
  return editable ? "editable" : "wheel";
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
  const place = { directory: root, environment: request.environment };
  const { findTarget } = await import("../platform/target.ts");
  const { findInterpreter } = await import("../platform/interpreter.ts");
  const target = await findTarget({ ...place, requested: flags.target });
  return { ...request, interpreter: await findInterpreter({ ...place, name, target }) };
}

async function resolveMetadata(
  opened: OpenedProject,
  request: WheelRequest,
): Promise<{ project: BuildableProject; metadata: readonly Entry[] }> {
  const options = { ...request, state: stateOf(request), python: request.interpreter };
  const project = await resolveForBuild(opened, options);
  if (request.metadataDirectory === undefined) {
    return { project, metadata: metadataEntries(project) };
  }
  const { entries, version } = readPrepared(request.metadataDirectory, project.project);
  if (version === project.project.version) return { project, metadata: entries };
  // A version file has to agree with the version that was promised.
  const settings = { ...request.settings, version };
  const again =
    project.generatedFiles.length === 0
      ? project
      : await resolveForBuild(opened, { ...options, settings });
  return { project: { ...again, project: { ...again.project, version } }, metadata: entries };
}

async function compile(
  project: BuildableProject,
  plan: BuildPlan,
  request: WheelRequest,
  scratch: string,
): Promise<Native | undefined> {
  if (plan.units.length === 0) return undefined;
  if (!plan.settings.values.pure) {
    return (await import("./compile-all.ts")).compileAll(project, plan, request, scratch);
  }
  if (strictnessOf(request) !== undefined && request.settings.pure === undefined) {
    warnerOf(request)("this wheel has none of the project's Rust code, because `pure` is set", {
      location: plan.settings.locate("pure"),
      help: "if that is meant, say so with `-C pure=true`",
    });
  }
  return undefined;
}

/** The plan that `if.failed` gives. If there is none to try, this throws the failure. */
async function planRetry(
  error: unknown,
  opened: OpenedProject,
  plan: BuildPlan,
  request: WheelRequest,
): Promise<BuildPlan> {
  if (!isFailure(error) || !plan.settings.retries) return fail(error, plan);
  const options = { state: stateOf(request), flags: request.flags, failed: true };
  const retry = await planBuild(opened, { ...request, onWarning: () => {} }, options);
  const isSame = retry.settings.overrides.every(
    ({ matched }, index) => matched === plan.settings.overrides[index]?.matched,
  );
  if (isSame) return fail(error, plan);
  const strictness = strictnessOf(request);
  if (strictness !== undefined) {
    return fail(withNotes(error, [`an override would try again, but ${strictness}`]), plan);
  }
  const how = retry.settings.values.pure ? "WITHOUT the Rust code" : "with other settings";
  warnerOf(request)(`the build failed, and is tried again ${how}`, {
    notes: [error.message, ...error.notes],
    help: "to make this an error, pass `-C optional=false`",
  });
  return retry;
}

async function fail(error: unknown, { settings }: BuildPlan): Promise<never> {
  if (!isFailure(error)) throw error;
  const message = await projectMessage(settings, "after-failure");
  throw withNotes(error, message === undefined ? [] : [message]);
}
