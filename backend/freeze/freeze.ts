import { dirname, extname, join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { attempt, isInside, relativePosix } from "../../core/files/paths.ts";
import { runProgramSync } from "../../core/process/start.ts";
import type { BuildableProject, OpenedProject } from "../../core/resolve/opened.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import type { ExportOptions } from "../../core/resolve/resolved.ts";
import type { SessionOptions } from "../../core/resolve/session.ts";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { findManifest } from "../../providers/cargo/manifest.ts";
import { semverOf } from "../cargo/semver.ts";
import { planBuild } from "../config/plan.ts";
import { Changes } from "../edit/changes.ts";
import { type BuildRequest, warnerOf } from "../request.ts";
import { openForBuild } from "../tree/open.ts";
import { includeIgnoredFile } from "./backends.ts";
import { setCrateVersions } from "./crate-version.ts";
import { freezeProjectTable } from "./project-table.ts";

export interface FreezeRequest extends BuildRequest, Pick<ExportOptions, "noExec" | "askBackend"> {
  /** Give the crates the project's version too. */
  readonly cargo: boolean;
}

/** The edits that make a project static. None is made yet. */
export async function planFreeze(
  request: FreezeRequest,
): Promise<{ project: BuildableProject; changes: Changes }> {
  // What is frozen is what an sdist would carry.
  const options = { ...request, state: "sdist", askBackend: false } as const;
  const asking: SessionOptions = {
    ...options,
    askBackend: request.askBackend,
    callBackend: async (opened, warn) =>
      (await import("../inspect/ask-backend.ts")).askBackend(opened, options, warn),
  };
  const open = request.noExec ? openProject : openForBuild;
  const project = await resolveForBuild(open(request.path), asking);
  const warn = warnerOf(request);
  for (const field of project.perWheel) {
    warn(`${quote(field)} may differ between wheels, and is frozen as it is on this machine`, {
      location: project.provenance.findLast((each) => each.field === field)?.location,
      help: "freeze on each machine that builds a wheel, and publish no sdist of the result",
    });
  }
  const changes = new Changes();
  await freezeProjectTable(
    changes.toml(project.files.confine(project.pyproject.file)),
    project,
    options,
  );
  writeGeneratedFiles(changes, project, request.environment);
  if (request.cargo) {
    setCrateVersions(
      changes,
      await manifestsOf(project, request),
      semverOf(project.project.version),
    );
  }
  return { project, changes };
}

/** No source is left to generate them, so the backend must find them in the tree. */
function writeGeneratedFiles(
  changes: Changes,
  project: BuildableProject,
  environment: Environment,
): void {
  const { root, files, pyproject } = project;
  for (const { path, text } of project.generatedFiles) {
    const file = files.confine(path);
    changes.write(file, text);
    if (!isInside(root, file) || !mayBeIgnored(project, file, environment)) continue;
    includeIgnoredFile(
      changes.toml(pyproject.file),
      relativePosix(root, file),
      isInPackage(project, file),
    );
  }
}

/** By the rules alone: maturin and hatchling leave out even a file that git tracks. */
function mayBeIgnored({ root, files }: OpenedProject, file: string, env: Environment): boolean {
  const args = ["-c", "core.fsmonitor=", "check-ignore", "--quiet", "--no-index", "--", file];
  const status = attempt(() => runProgramSync("git", args, { cwd: root, env }).status);
  return status === 0 || (status !== 1 && files.exists(".gitignore"));
}

function isInPackage({ root, files }: OpenedProject, file: string): boolean {
  for (let folder = dirname(file); folder !== root; folder = dirname(folder)) {
    if (extname(file).startsWith(".py") || files.exists(join(folder, "__init__.py"))) return true;
  }
  return false;
}

/** Whatever the backend, the crate that speaks for the project; else those that it builds. */
async function manifestsOf(
  project: OpenedProject,
  request: BuildRequest,
): Promise<readonly string[]> {
  const quiet = { ...request, strict: false, onWarning() {} };
  const main = findManifest(project.root, project.pyproject);
  const planned = await planBuild(project, quiet, { state: "sdist" }).then(
    ({ tree }) => tree.manifests,
    (error: unknown) => {
      // A layout that only another backend understands is no reason to stop.
      if (main === undefined || !(error instanceof DynametaError)) throw error;
      return [];
    },
  );
  if (planned.length > 0) return planned;
  if (main !== undefined) return [main];
  throw new DynametaError("`--cargo` needs a crate, and the project has no Cargo.toml", {
    location: { file: project.pyproject.file },
    help: "set `manifest-path` in [tool.dynameta], or leave the flag out",
  });
}
