import type { BuildableProject, OpenedProject } from "../../core/resolve/opened.ts";
import type { BuildState } from "../../core/resolve/provider.ts";
import { resolveForBuild } from "../../dialects/resolve.ts";
import type { Entry } from "../archive/entry.ts";
import type { BuildRequest } from "../request.ts";
import { metadataEntries, readPrepared } from "./dist-info.ts";

/** What a wheel will say of itself. */
export interface ResolvedWheel {
  readonly project: BuildableProject;
  /** Relative to `.dist-info`. */
  readonly metadata: readonly Entry[];
}

/** `prepared` is the `.dist-info` that a frontend was given earlier, which the wheel must repeat. */
export async function resolveWheel(
  opened: OpenedProject,
  request: BuildRequest,
  state: BuildState,
  prepared?: string,
): Promise<ResolvedWheel> {
  const mayRefuse =
    request.settings.fail !== undefined ||
    ["overrides", "fail"].some((key) => opened.pyproject.get("tool", "dynameta", key));
  if (mayRefuse) await (await import("./failure.ts")).refuseEarly(opened, request, state);

  const options = { ...request, state, python: request.interpreter };
  const project = await resolveForBuild(opened, options);
  if (prepared === undefined) return { project, metadata: metadataEntries(project) };
  const { entries, version } = readPrepared(prepared, project.project);
  if (version === project.project.version) return { project, metadata: entries };
  // A version file has to agree with the version that was promised.
  const settings = { ...request.settings, version };
  const again =
    project.generatedFiles.length === 0
      ? project
      : await resolveForBuild(opened, { ...options, settings });
  return { project: { ...again, project: { ...again.project, version } }, metadata: entries };
}
