import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { relativePosix } from "../../core/files/project-files.ts";
import type { BuildableProject, OpenedProject } from "../../core/resolve/opened.ts";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { findManifest } from "../../providers/cargo/manifest.ts";
import type { Entry } from "../archive/entry.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import { type BuildFlags, readBuildArguments } from "../config/flags.ts";
import { planBuild } from "../config/plan.ts";
import type { BuildRequest } from "../request.ts";
import { assembleWheel } from "./assemble.ts";
import { compileOrRetry } from "./compile.ts";
import { metadataEntries, readPrepared } from "./dist-info.ts";
import { fail, projectMessage, refuseIfAsked } from "./failure.ts";

export interface WheelRequest extends BuildRequest {
  readonly editable?: boolean | undefined;
  /** The `.dist-info` directory from `prepareMetadata`, which the wheel must repeat. */
  readonly metadataDirectory?: string | undefined;
  readonly flags?: BuildFlags | undefined;
  /** Where cargo runs, and so finds its configuration and toolchain. By default, the project. */
  readonly cargoDirectory?: string | undefined;
}

/** Returns the wheel's path. */
export async function buildWheel(given: WheelRequest): Promise<string> {
  const opened = openProject(given.path);
  const request = await withNamedInterpreter(given, opened);
  const first = await planBuild(opened, request, { state: stateOf(request), flags: request.flags });
  await refuseIfAsked(opened, first.settings);
  const { project, metadata } = await resolveMetadata(opened, request);
  refuseOtherCrate(project, first, request);
  const retry = await planRetry(opened, first, request);

  return withTemporaryDirectory(async (scratch) => {
    const { plan, native } = await compileOrRetry(project, first, retry, request, scratch);
    const path = await assembleWheel({ project, metadata, plan, native, request }).catch((error) =>
      fail(error, plan.settings),
    );
    const message = await projectMessage(plan.settings, "after-success");
    if (message !== undefined) request.onStatus("Note", message);
    return path;
  });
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
  const place = { directory: request.cargoDirectory ?? root, environment: request.environment };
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

/** Metadata follows pyproject.toml alone, so it would describe another crate than `-m` builds. */
function refuseOtherCrate(project: BuildableProject, plan: BuildPlan, request: WheelRequest): void {
  const built = plan.units[0]?.crate.manifest;
  const isGiven = (plan.flags["manifest-path"] ?? request.settings["manifest-path"]) !== undefined;
  if (!isGiven || built === undefined) return;
  const usual = findManifest(project.root, project.pyproject);
  if (usual === undefined || usual === built) return;
  const taken = project.provenance.find(
    ({ source, files }) => source === "cargo" && files.includes(usual) && !files.includes(built),
  );
  if (taken === undefined) return;
  const [from, to] = [usual, built].map((file) => quote(relativePosix(project.root, file)));
  throw new DynametaError(`${quote(taken.field)} comes from ${from}, but the build is of ${to}`, {
    help: "set `manifest-path` in [tool.dynameta], so that both come from one crate",
  });
}

/** The plan that `if.failed` would give, if it is another one. */
async function planRetry(
  opened: OpenedProject,
  { settings }: BuildPlan,
  request: WheelRequest,
): Promise<BuildPlan | undefined> {
  if (!settings.retries) return undefined;
  const options = { state: stateOf(request), flags: request.flags, failed: true };
  const retry = await planBuild(opened, { ...request, onWarning: () => {} }, options);
  const isSame = retry.settings.overrides.every(
    ({ matched }, index) => matched === settings.overrides[index]?.matched,
  );
  return isSame ? undefined : retry;
}
