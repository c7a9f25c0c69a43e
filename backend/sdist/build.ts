import { resolve } from "node:path";
import { archiveName } from "../../core/standards/names.ts";
import { openProject, resolveForBuild } from "../../providers/resolve.ts";
import { writeTarball } from "../archive/tar.ts";
import { planSources } from "../config/plan.ts";
import type { BuildRequest } from "../request.ts";
import { arrange } from "./arrange.ts";
import { sdistContents } from "./contents.ts";

/** Builds an sdist, with neither cargo nor Python, and gives its absolute path. */
export async function buildSdist(request: BuildRequest): Promise<string> {
  const opened = openProject(request.path);
  const plan = await planSources(opened, request);
  const project = await resolveForBuild(opened, {
    ...request,
    state: "sdist",
    python: request.interpreter,
  });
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
