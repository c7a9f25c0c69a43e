import { dirname, join, resolve } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { isInside, relativePosix, statIfExists } from "../../core/files/paths.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import type { Entry } from "../archive/entry.ts";
import type { BuildContext } from "../request.ts";
import { isCompiledExtension } from "../tree/clutter.ts";
import type { FilePattern, Format, TreePlan } from "../tree/plan.ts";
import { Selection } from "../tree/selection.ts";
import { ProjectTree } from "../tree/walk.ts";
import { crateFiles } from "./crate-files.ts";
import { type Crates, findCrates } from "./crates.ts";
import { Manifests } from "./manifests.ts";
import { compiledRoots, declaredRoots, loadedRoots } from "./targets.ts";

/** What an sdist holds, by the absolute path that each file has in the tree. */
export type Contents = Map<string, Entry["content"]>;

const PLACEHOLDER = "// Left out of this sdist. The file is here because cargo looks for it.\n";

export async function sdistContents(
  project: BuildableProject,
  plan: TreePlan,
  request: BuildContext,
): Promise<Contents> {
  const tree = new ProjectTree(project, plan, request);
  const selection = new Selection(tree, plan, "sdist");
  const manifests = new Manifests();
  const crates = findCrates(manifests, plan.manifests);
  const allCrates = [...crates.built, ...crates.loaded];
  for (const { file } of allCrates) tree.admit(dirname(file));

  let chosen = chosenFiles(selection, plan, manifests, crates);
  if (plan.setuptools !== undefined) {
    const { sdistFilesOfTree } = await import("../tree/setuptools/files.ts");
    chosen = sdistFilesOfTree(selection, plan.setuptools, chosen);
  }
  const needed = [
    ...allCrates.map(({ file }) => file),
    ...[...crates.built].flatMap(compiledRoots),
    ...lockFiles(selection, crates),
    ...cffiHeaders(tree, crates),
    ...(plan.stubs ?? []),
  ].map((file) => tree.confine(file));
  const files = [
    ...chosen,
    ...selection.dataFiles(),
    ...selection.includedFiles(),
    ...needed,
    // After all the rest, which may have read further files.
    ...project.files.inputs,
    ...project.licenseFiles.values(),
  ];

  const contents: Contents = new Map();
  const placeholders = [
    ...crates.loaded.flatMap(loadedRoots),
    ...[...crates.built].flatMap(declaredRoots),
  ];
  for (const file of placeholders) contents.set(file, { data: PLACEHOLDER });
  for (const file of files) contents.set(file, { file });
  for (const { path, text } of project.generatedFiles)
    contents.set(resolve(project.root, path), { data: text });
  warnOfWheelOnlyFiles(contents, tree, plan, request);
  return contents;
}

/** Such a wheel builds without a word, and only fails once it is installed. */
function warnOfWheelOnlyFiles(
  contents: Contents,
  { project, warn }: ProjectTree,
  plan: TreePlan,
  request: BuildContext,
): void {
  const isOnlyFor = (format: Format) => (pattern: FilePattern) =>
    pattern.formats.every((each) => each === format);
  const cause = plan.include.find(isOnlyFor("wheel")) ?? plan.exclude.find(isOnlyFor("sdist"));
  if (cause === undefined) return;
  const quiet = new ProjectTree(project, plan, { ...request, strict: false, onWarning: () => {} });
  const wheel = new Selection(quiet, plan, "wheel");
  const lacking = new Set([...wheel.packageFiles(), ...wheel.includedFiles()]);
  const [first, ...rest] = [...lacking].filter((file) => !contents.has(file));
  if (first === undefined) return;
  const more = rest.length === 0 ? "" : ` and ${rest.length} more`;
  const shown = quote(relativePosix(project.root, first));
  warn(`a wheel built from this sdist will lack ${shown}${more}`, {
    location: cause.location,
    help: "unless build.rs makes them, put them into the sdist too, or build wheels from the checkout with `--wheel`",
  });
}

/** The files that the generator chooses, before those that are named or needed. */
function chosenFiles(
  selection: Selection,
  plan: TreePlan,
  manifests: Manifests,
  crates: Crates,
): string[] {
  const { root, sdistRoot } = selection.tree.project;
  // What only a checkout could choose must not be lost when an sdist is packed again.
  if (sdistRoot !== undefined) return selection.tree.walk(sdistRoot);
  const filesOf = (crate: TomlDocument): string[] => crateFiles(selection, manifests, crate);
  if (plan.sdistGenerator === "git") {
    const outside = [...crates.built].filter(({ file }) => !isInside(root, file));
    const packages = isInside(root, plan.pythonRoot) ? [] : selection.packageFiles();
    return [...trackedFiles(selection), ...outside.flatMap(filesOf), ...packages];
  }
  const files = [...[...crates.built].flatMap(filesOf), ...selection.packageFiles()];
  return files.filter((file) => !isCompiledExtension(file));
}

function trackedFiles(selection: Selection): string[] {
  const { root, pyproject } = selection.tree.project;
  if (selection.tree.isTracked(root)) return selection.walk(root, { skip: "untracked" });
  const table = pyproject.get("tool", "dynameta", "sdist-generator") ? "dynameta" : "maturin";
  throw new DynametaError(
    '`sdist-generator = "git"` needs a git repository that tracks the project',
    {
      location: pyproject.locate("tool", table, "sdist-generator"),
      help: "build from a checkout, or remove the setting",
    },
  );
}

/** The one input that lives in `target`: a header that saves cffi projects from cbindgen. */
function cffiHeaders(tree: ProjectTree, { workspaces }: Crates): string[] {
  return [...workspaces]
    .map(({ file }) => join(dirname(file), "target", "header.h"))
    .filter((file) => statIfExists(file) !== undefined)
    .filter((file) => tree.project.sdistRoot !== undefined || tree.tracksFile(file));
}

/** A lock file counts even if git ignores it. */
function lockFiles(selection: Selection, { workspaces }: Crates): string[] {
  return [...workspaces]
    .map(({ file }) => join(dirname(file), "Cargo.lock"))
    .filter((file) => statIfExists(file) !== undefined && !selection.isExcluded(file));
}
