import { basename, dirname, join, resolve } from "node:path";
import { isInside, relativePosix, statIfExists } from "../../../core/files/paths.ts";
import { writeInPlace } from "../../archive/directory.ts";
import type { Entry } from "../../archive/entry.ts";
import { remove } from "../../cleanup.ts";
import { editableRecordEntries, readEditableRecord } from "../../config/editable-record.ts";
import type { TreePlan } from "../../tree/plan.ts";
import { packageDirectory } from "../../tree/setuptools/layout.ts";
import { builtEntries, checkAgainstTree } from "../built-entries.ts";
import type { CompiledWheel } from "../compile.ts";
import { pathEntries } from "./import-path.ts";

/**
 * Puts what belongs inside the project's packages into the project's tree, and returns what is left
 * for the wheel: the rest, and the files that make Python look in the project's tree.
 */
export async function installEditable(compiled: CompiledWheel): Promise<Entry[]> {
  const { plan, native } = compiled;
  const { project } = plan;
  const parts = native?.parts ?? [];
  const inWheel = pathEntries(project.project.name, plan.tree);
  const inTree = new Map<string, Entry>();
  for (const entry of builtEntries(parts)) {
    const file = treePathOf(entry.path, plan.tree);
    if (file === undefined) inWheel.push(entry);
    else inTree.set(file, entry);
  }

  const earlier = new Set(readEditableRecord(project.root).map((path) => join(project.root, path)));
  const fromOutDir = new Set(parts.flatMap((part) => part.outDirFiles));
  for (const [file, entry] of inTree) {
    if (!fromOutDir.has(entry) || earlier.has(file) || statIfExists(file) === undefined) continue;
    checkAgainstTree(entry, { path: entry.path, content: { file } });
  }

  // Extension modules are known by their names, and several Pythons' may lie side by side.
  const modules = new Set(
    parts.flatMap((part) => part.binaries).flatMap(({ path, module }) => (module ? path : [])),
  );
  // A stub that the project had before stays the project's, and so in its archives.
  const isOwnStub = (file: string): boolean =>
    file.endsWith(".pyi") && !earlier.has(file) && statIfExists(file) !== undefined;
  const recorded = [...inTree].flatMap(([file, { path }]) =>
    modules.has(path) || isOwnStub(file) ? [] : file,
  );
  // The record comes first and is trimmed last, so that an interrupted install leaves it true.
  await writeRecord(project.root, new Set([...earlier, ...recorded]), earlier);
  for (const { path, text } of project.generatedFiles) {
    inTree.set(resolve(project.root, path), { path, content: { data: text } });
  }
  for (const [file, entry] of inTree) {
    await writeInPlace(dirname(file), [{ ...entry, path: basename(file) }]);
  }
  const outdated = [...earlier].filter((file) => !inTree.has(file) && isInPackage(file, compiled));
  for (const file of [...outdated, ...shadowingModules(compiled, inTree)]) remove(file);
  await writeRecord(project.root, new Set(recorded), new Set([...earlier, ...recorded]));
  if (native === undefined || !plan.settings.values["editable-rebuild"]) return inWheel;
  const { rebuilderEntries } = await import("./rebuild.ts");
  const locate = (path: string) => treePathOf(path, plan.tree);
  return [...inWheel, ...(await rebuilderEntries(plan, native, locate))];
}

/** Where a path of the wheel lies in the project's tree, if it is inside one of the packages. */
function treePathOf(path: string, tree: TreePlan): string | undefined {
  const { setuptools, pythonRoot, packages } = tree;
  if (setuptools === undefined) {
    const file = join(pythonRoot, path);
    return packages.some((directory) => isInside(directory, file)) ? file : undefined;
  }
  const parts = path.split("/");
  const isPackaged =
    parts.length > 1 && setuptools.packages.some((name) => name.split(".")[0] === parts[0]);
  if (!isPackaged) return undefined;
  return join(packageDirectory(setuptools, parts.slice(0, -1).join(".")), basename(path));
}

function isInPackage(file: string, { plan }: CompiledWheel): boolean {
  const { setuptools, packages } = plan.tree;
  const directories = setuptools?.packages.map((name) => packageDirectory(setuptools, name));
  return (directories ?? packages).some((directory) => isInside(directory, file));
}

/**
 * Earlier builds that this Python would import: in place of the new one, because it tries their
 * suffix first, or although the extension was left out this time.
 */
function shadowingModules(
  { plan, native }: CompiledWheel,
  written: ReadonlyMap<string, Entry>,
): string[] {
  const own = (native?.context.interpreter ?? plan.interpreter)?.extensionSuffix;
  const suffixes = [own ?? [], ".abi3.so", ".abi3t.so", ".so", ".pyd"].flat();
  return plan.tree.extensionModules.flatMap((module) => {
    const stem = treePathOf(module.replaceAll(".", "/"), plan.tree);
    const files = stem === undefined ? [] : suffixes.map((suffix) => stem + suffix);
    const fresh = files.findIndex((file) => written.has(file));
    return fresh === -1 ? files : files.slice(0, fresh);
  });
}

async function writeRecord(
  root: string,
  files: ReadonlySet<string>,
  present: ReadonlySet<string>,
): Promise<void> {
  if (files.size === present.size) return;
  const paths = [...files].map((file) => relativePosix(root, file));
  await writeInPlace(root, editableRecordEntries(paths));
}
