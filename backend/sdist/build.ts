import { resolve } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/project-files.ts";
import { archiveName } from "../../core/standards/names.ts";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { writeTarball } from "../archive/tar.ts";
import { planTree } from "../config/plan.ts";
import type { BuildRequest } from "../request.ts";
import { arrange } from "./arrange.ts";
import { sdistContents } from "./contents.ts";

/** Builds an sdist, with neither cargo nor Python, and gives its absolute path. */
export async function buildSdist(request: BuildRequest): Promise<string> {
  const opened = openProject(request.path);
  if (statIfExists(opened.pyproject.file) === undefined) {
    throw new DynametaError("an sdist needs a pyproject.toml, to name its build backend", {
      location: { file: opened.root },
      help: "add one with a `[build-system]` table, or build only a wheel with `--wheel`",
    });
  }
  const plan = await planTree(opened, request);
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
