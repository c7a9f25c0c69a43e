import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { ancestorsOf, isInside, relativePosix, statIfExists } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import { Manifests } from "../cargo/manifests.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import { usesPyo3 } from "../config/crate.ts";
import type { BuildContext } from "../request.ts";
import { isCompiledExtension } from "../tree/clutter.ts";
import type { FilePattern, Format, TreePlan } from "../tree/plan.ts";
import { Selection } from "../tree/selection.ts";
import { ProjectTree } from "../tree/walk.ts";
import { addBuildScriptInputs } from "./build-script.ts";
import type { CarriedConfig } from "./cargo-config.ts";
import { addRustInputs, crateFiles, namedDescriptions } from "./crate-files.ts";
import { type Crates, findCrates, lockFileOf } from "./crates.ts";
import { type Draft, SdistFiles } from "./files.ts";
import { compiledRoots, declaredRoots, loadedRoots } from "./targets.ts";
import { checkSpelling, checkWrittenPaths } from "./written-paths.ts";

const PLACEHOLDER = "// Left out of this sdist. The file is here because cargo looks for it.\n";
const LOCKED_PATH_CRATE = /^name = "(.+)"\r?\nversion = "(.+)"(?!\r?\nsource)/gm;
const CONFIG_FILE = /[/\\]\.cargo[/\\]config(\.toml)?$/;

/** Chooses what an sdist holds. Cargo runs only if the tree's Cargo.lock will not do. */
export async function draftSdist(
  project: BuildableProject,
  tree: ProjectTree,
  plan: BuildPlan,
  context: BuildContext,
): Promise<Draft> {
  const { root } = project;
  const selection = new Selection(tree, plan.tree, "sdist");
  const config = await cargoConfigOf(selection, plan, context);
  const manifests = new Manifests();
  const crates = findCrates(manifests, plan.tree.manifests, {
    replacements: config?.manifests,
    tool: mayUseUniffi(plan) ? "uniffi-bindgen" : undefined,
  });
  const allCrates = [...crates.built, ...crates.loaded];
  for (const { file } of allCrates) tree.admit(dirname(file));

  const files = new SdistFiles(root);
  const placeholders = [
    ...crates.loaded.flatMap(loadedRoots),
    ...[...crates.built].flatMap(declaredRoots),
  ];
  for (const file of placeholders) files.places.set(file, { data: PLACEHOLDER });
  for (const file of await chosenFiles(selection, plan.tree, manifests, crates)) files.add(file);
  for (const file of selection.dataFiles()) files.add(file);
  const described = crates.loaded
    .flatMap((crate) => namedDescriptions(manifests, crate))
    .filter((file) => tree.isConfined(file));
  const wanted = [...described, ...lockFiles(crates), ...generatorSettings(plan.tree)];
  if (plan.settings.values["crate-licenses"]) {
    wanted.push(...(await crateLicenses(tree, manifests, crates)));
  }
  const needed = [
    ...allCrates.map(({ file }) => file),
    ...[...crates.built].flatMap(compiledRoots),
    ...wanted.filter((file) => existsSync(file) && !selection.isExcluded(file)),
    ...cffiHeaders(tree, crates),
    ...(plan.tree.stubs ?? []),
    ...(config?.layers.keys() ?? []),
  ].map((file) => tree.confine(file));
  const named = [...needed, ...selection.includedFiles(), ...(config?.files ?? [])];
  for (const file of named) files.addNamed(file);
  // A provider's file, such as a `version.rs`, is ignored as a rule and yet no secret.
  for (const { path } of project.generatedFiles) files.add(resolve(root, path));
  for (const crate of crates.built) addRustInputs(files, selection, crate);
  for (const crate of crates.built) addBuildScriptInputs(files, selection, crate);
  // After all the rest, which may have read further files.
  const read = [...project.files.inputs, ...project.licenseFiles.values()];
  for (const file of [...read, ...tree.ignoreFiles.found]) files.add(file);
  for (const { path, text } of project.generatedFiles) {
    files.places.set(resolve(root, path), { data: text });
  }

  checkSpelling(root, [...files.named, ...read, ...plan.tree.packages]);
  checkWrittenPaths(project.pyproject, root, files, tree.warn);
  for (const crate of allCrates) checkWrittenPaths(crate, dirname(crate.file), files, tree.warn);
  warnOfWheelOnlyFiles(files, tree, plan.tree, context);
  await removeCredentials(files, tree, config);

  const configFiles = [...(config?.layers.keys() ?? [])];
  const draft = { root, files, crates, configFiles, patches: config?.patches ?? [], plan, context };
  for (const workspace of crates.workspaces) {
    const lock = lockFileOf(workspace.file);
    const isStale = files.places.has(lock) && hasOldVersion(lock, manifests, crates, plan);
    const isFit = files.places.has(lock) && crates.loaded.length === 0 && !isStale;
    if (isFit || (!files.places.has(lock) && selection.isExcluded(lock))) continue;
    await (await import("./locking.ts")).settleLock(draft, manifests, workspace, isStale);
  }
  return draft;
}

/** As after a release script has set Cargo.toml's version. Under `--locked`, that must fail. */
function hasOldVersion(
  lock: string,
  manifests: Manifests,
  { built }: Crates,
  { units }: BuildPlan,
): boolean {
  if (units[0]?.cargoArguments.some((word) => /^--(locked|frozen)$/.test(word))) return false;
  const locked = [...readTextFile(lock).matchAll(LOCKED_PATH_CRATE)];
  return [...built].some((crate) => {
    const own = locked.filter(([, name]) => name === crate.get("package", "name"));
    if (own.length === 0) return false;
    const version = manifests.packageValue(crate, "version") ?? "0.0.0";
    return own.every((match) => match[2] !== version);
  });
}

/** Most projects have none, and then nothing more is loaded or read. */
async function cargoConfigOf(
  selection: Selection,
  plan: BuildPlan,
  context: BuildContext,
): Promise<CarriedConfig | undefined> {
  if (plan.tree.manifests.length === 0) return undefined;
  const starts = [selection.tree.project.root, ...plan.tree.manifests.map((file) => dirname(file))];
  const hasConfig = [...new Set(starts.flatMap(ancestorsOf))].some((directory) =>
    ["config.toml", "config"].some((name) => existsSync(join(directory, ".cargo", name))),
  );
  if (!hasConfig && plan.settings.values.config === undefined) return undefined;
  return (await import("./cargo-config.ts")).carriedConfig(selection, plan, context);
}

/** From every configuration file, however it came to be chosen. */
async function removeCredentials(
  files: SdistFiles,
  tree: ProjectTree,
  config: CarriedConfig | undefined,
): Promise<void> {
  const packed = [...files.places.keys()].filter((place) => CONFIG_FILE.test(place));
  for (const file of new Set([...(config?.layers.keys() ?? []), ...packed])) {
    const { publishableConfig } = await import("./credentials.ts");
    files.places.set(file, publishableConfig(file, config?.layers.get(file) ?? [], tree));
  }
}

/** Unless the bindings are declared, only the build reveals them. */
function mayUseUniffi({ units }: BuildPlan): boolean {
  return units.some(({ product, crate }) => {
    if (product.kind !== "library") return false;
    return product.bindings === undefined
      ? !usesPyo3(crate.dependencies)
      : product.bindings === "uniffi";
  });
}

/** Such a wheel builds without a word, and only fails once it is installed. */
function warnOfWheelOnlyFiles(
  files: SdistFiles,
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
  const [first, ...rest] = [...lacking].filter((file) => !files.places.has(file));
  if (first === undefined) return;
  const more = rest.length === 0 ? "" : ` and ${rest.length} more`;
  const shown = quote(relativePosix(project.root, first));
  warn(`a wheel built from this sdist will lack ${shown}${more}`, {
    location: cause.location,
    help: "unless build.rs makes them, put them into the sdist too, or build wheels from the checkout with `--wheel`",
  });
}

/** The files that the generator chooses, before those that are named or needed. */
async function chosenFiles(
  selection: Selection,
  plan: TreePlan,
  manifests: Manifests,
  crates: Crates,
): Promise<string[]> {
  const files = generatorFiles(selection, plan, manifests, crates);
  if (plan.setuptools === undefined) return files;
  await selection.warnOfUnfoundPackages();
  const { sdistFilesOfTree } = await import("../tree/setuptools/files.ts");
  return sdistFilesOfTree(selection, plan.setuptools, files);
}

function generatorFiles(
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
    .filter((file) => tree.project.sdistRoot !== undefined || tree.statusOf(file) === "tracked");
}

/** A wheel from the sdist packs these too, whatever a crate's `include` says. */
async function crateLicenses(
  tree: ProjectTree,
  manifests: Manifests,
  { built, workspaces }: Crates,
): Promise<string[]> {
  const { licenseTexts } = await import("../cargo/license-texts.ts");
  const texts = [...built].flatMap((crate) => {
    const licenseFile = manifests.packageFile(crate, "license-file");
    const isForeign = ![...workspaces].some(({ file }) => isInside(dirname(file), crate.file));
    return [...licenseTexts(dirname(crate.file), { licenseFile, isForeign }).values()];
  });
  return texts.filter((file) => tree.isConfined(file) && !tree.isPrivate(file));
}

/** A lock file counts even if git ignores it. */
function lockFiles({ workspaces }: Crates): string[] {
  return [...workspaces].map(({ file }) => lockFileOf(file));
}

/** They shape cffi's and uniffi's bindings, though a crate's `include` need not list them. */
function generatorSettings({ manifests }: TreePlan): string[] {
  return manifests.flatMap((file) =>
    ["cbindgen.toml", "uniffi.toml"].map((name) => join(dirname(file), name)),
  );
}
