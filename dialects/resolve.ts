/** The core's resolver, joined with the built-in providers. */

import { open } from "../core/resolve/open.ts";
import type { BuildableProject, OpenedProject } from "../core/resolve/opened.ts";
import { findBuildRequirements, resolve, survey } from "../core/resolve/resolve.ts";
import type { ResolvedProject, ResolveOptions } from "../core/resolve/resolved.ts";
import { registry } from "./registry.ts";

export function openProject(path: string): OpenedProject {
  return open(path, registry);
}

/** For an unpacked archive: whatever repository or workspace surrounds it is no part of it. */
export function openAlone(path: string): OpenedProject {
  return open(path, { ...registry, enclosingRoots: () => [] });
}

export function resolveForBuild(
  opened: OpenedProject,
  options: ResolveOptions = {},
): Promise<BuildableProject> {
  return resolve(opened, registry, options);
}

export async function resolveProject(
  path: string,
  options: ResolveOptions = {},
  openPath = openProject,
): Promise<ResolvedProject> {
  const resolved = await resolveForBuild(openPath(path), options);
  const { root, project, metadata, perWheel, provenance, inputs, warnings } = resolved;
  return { root, project, metadata, perWheel, provenance, inputs, warnings };
}

export function surveyProject(
  opened: OpenedProject,
  options: ResolveOptions = {},
): ReturnType<typeof survey> {
  return survey(opened, registry, options);
}

/** What the project's providers need installed. */
export function buildRequirements(
  opened: OpenedProject,
  options: ResolveOptions = {},
): Promise<string[]> {
  return findBuildRequirements(opened, registry, options);
}
