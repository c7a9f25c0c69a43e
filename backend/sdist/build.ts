import { resolve } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import type { BuildableProject, OpenedProject } from "../../core/resolve/opened.ts";
import { archiveName } from "../../core/standards/names.ts";
import { resolveForBuild } from "../../dialects/resolve.ts";
import { writeTarball } from "../archive/tar.ts";
import { noteCheckout } from "../cargo/checkouts.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import type { BuildFlags } from "../config/flags.ts";
import { planBuild } from "../config/plan.ts";
import type { BuildContext, BuildRequest } from "../request.ts";
import { openForBuild } from "../tree/open.ts";
import { ProjectTree } from "../tree/walk.ts";
import { arrange } from "./arrange.ts";
import { draftSdist } from "./contents.ts";

export interface BuiltSdist {
  /** Absolute. */
  readonly path: string;
  readonly project: BuildableProject;
  readonly plan: BuildPlan;
}

/** Builds an sdist, and gives its absolute path. */
export async function buildSdist(request: BuildRequest): Promise<string> {
  return (await buildSdistOf(openForBuild(request.path), request)).path;
}

export async function buildSdistOf(
  opened: OpenedProject,
  request: BuildRequest,
  flags?: BuildFlags,
): Promise<BuiltSdist> {
  if (statIfExists(opened.pyproject.file) === undefined) {
    throw new DynametaError("an sdist needs a pyproject.toml, to name its build backend", {
      location: { file: opened.root },
      help: "add one with a `[build-system]` table, or build only a wheel with `--wheel`",
    });
  }
  const plan = await planBuild(opened, request, { state: "sdist", flags });
  const project = await resolveForBuild(opened, {
    ...request,
    state: "sdist",
    python: request.interpreter,
  });
  return { path: await writeSdist(project, plan, request), project, plan };
}

async function writeSdist(
  project: BuildableProject,
  plan: BuildPlan,
  context: BuildContext,
): Promise<string> {
  const name = `${archiveName(project.project.name)}-${project.project.version}`;
  const path = resolve(context.outputDirectory, `${name}.tar.gz`);
  const tree = new ProjectTree(project, plan.tree, context);
  const draft = await draftSdist(project, tree, plan, context);
  const write = async (): Promise<void> => {
    const { entries: arranged, nest } = arrange(project, draft.files);
    let entries = tree.withModes(arranged);
    if (plan.settings.values["sdist-backend"] === "maturin") {
      const { forMaturin } = await import("../freeze/maturin-sdist.ts");
      const { top } = draft.files;
      entries = await forMaturin(entries, { project, plan, top, nest, context });
    }
    const below = entries.map((entry) => ({ ...entry, path: `${name}/${entry.path}` }));
    await writeTarball(path, below, context);
  };
  if (plan.settings.values.vendor) {
    const { addVendoredCrates } = await import("./vendor.ts");
    await withTemporaryDirectory((scratch) => addVendoredCrates(draft, scratch).then(write));
  } else {
    await write();
  }
  const { targetDirectory } = plan.tree;
  if (targetDirectory && !project.sdistRoot && plan.settings.values["reuse-builds"] !== false) {
    const { name, version } = project.project;
    noteCheckout({ name, version, root: project.root, targetDirectory }, context.environment);
  }
  return path;
}
