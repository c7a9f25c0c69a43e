import { resolve } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import type { BuildableProject, OpenedProject } from "../../core/resolve/opened.ts";
import { archiveName } from "../../core/standards/names.ts";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { writeTarball } from "../archive/tar.ts";
import { planTree } from "../config/plan.ts";
import type { BuildRequest } from "../request.ts";
import type { TreePlan } from "../tree/plan.ts";
import { arrange } from "./arrange.ts";
import { sdistContents } from "./contents.ts";

/** Opens, plans and resolves a project, builds its sdist, and gives the absolute path of that. */
export async function buildSdist(request: BuildRequest): Promise<string> {
  const opened = openProject(request.path);
  requirePyproject(opened);
  const plan = await planTree(opened, request);
  const project = await resolveForBuild(opened, {
    ...request,
    state: "sdist",
    python: request.interpreter,
  });
  return writeSdist(project, plan, request);
}

/** Writes the sdist of a project that was resolved in the state `sdist`, and gives its path. */
export async function writeSdist(
  project: BuildableProject,
  plan: TreePlan,
  request: BuildRequest,
): Promise<string> {
  const name = `${archiveName(project.project.name)}-${project.project.version}`;
  const entries = arrange(project, await sdistContents(project, plan, request));
  const path = resolve(request.outputDirectory, `${name}.tar.gz`);
  await writeTarball(
    path,
    entries.map((entry) => ({ ...entry, path: `${name}/${entry.path}` })),
    request,
  );
  return path;
}

/** Ask before resolving: without the file, that fails with a less helpful error. */
export function requirePyproject({ pyproject, root }: OpenedProject): void {
  if (statIfExists(pyproject.file) !== undefined) return;
  throw new DynametaError("an sdist needs a pyproject.toml, to name its build backend", {
    location: { file: root },
    help: "add one with a `[build-system]` table, or build only a wheel with `--wheel`",
  });
}
