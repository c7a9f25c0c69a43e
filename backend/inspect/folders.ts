/** Finding the projects of a monorepo. */

import { realpathSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { faultsOf } from "../../core/diagnostics/collect.ts";
import { DynametaError, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { isInside, statIfExists } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { TomlDocument } from "../../core/files/toml.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { Repository } from "../../providers/git/repository.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";

const TOOL_FOLDERS = ["node_modules", "site-packages", "__pypackages__", ".tox", ".nox", ".eggs"];

/** What a virtual environment, a conda environment and a cache such as cargo's `target` hold. */
const TOOL_FOLDER_MARKS = ["pyvenv.cfg", "conda-meta", "CACHEDIR.TAG"];

/** Whether a folder is an environment or a cache, and so holds nothing that the project wrote. */
export function isToolFolder(path: string): boolean {
  if (TOOL_FOLDERS.includes(basename(path))) return true;
  return TOOL_FOLDER_MARKS.some((mark) => statIfExists(join(path, mark)) !== undefined);
}

/** The folders of all projects in or below `folder`, as paths that start with it, sorted. */
export async function findProjects(
  folder: string,
  environment: Environment,
  warn: Warn,
): Promise<string[]> {
  if (!statIfExists(folder)?.isDirectory()) {
    throw new DynametaError(`${quote(folder)} is no folder to search`, {
      help: "name a folder that holds projects",
    });
  }
  const top = realpathSync.native(folder);
  const { glob } = await import("tinyglobby");
  const matches = await glob("**/{pyproject.toml,setup.py,setup.cfg}", {
    cwd: top,
    dot: true,
    followSymbolicLinks: false,
    expandDirectories: false,
    ignore: [".git", ...TOOL_FOLDERS].map((name) => `**/${name}/**`),
  });
  const files = matches
    .map((path) => join(top, path))
    .filter((file) => !foldersBetween(top, file).some(isToolFolder));
  const ignored = await ignoredPaths(top, files, environment, warn);
  const isIgnored = (file: string): boolean =>
    [file, ...foldersBetween(top, file)].some((path) => ignored.has(path));
  const found = new Set(
    files.filter((file) => !isIgnored(file) && isProjectFile(file)).map(dirname),
  );
  if (found.size > 0) return [...found].sort().map((path) => join(folder, relative(top, path)));
  throw new DynametaError(`there is no Python project in or below ${quote(folder)}`, {
    notes: ["environments, caches and what git ignores are passed over"],
    help: "name a folder that holds a pyproject.toml, a setup.py or a setup.cfg, at any depth",
  });
}

/** The folders that lead to `file`. `top` was asked for by name, so it is never passed over. */
function foldersBetween(top: string, file: string): string[] {
  const parent = dirname(file);
  return parent.length <= top.length ? [] : [parent, ...foldersBetween(top, parent)];
}

/** By the repository around `top`, and by each that is below it. */
async function ignoredPaths(
  top: string,
  files: readonly string[],
  environment: Environment,
  warn: Warn,
): Promise<Set<string>> {
  const ignored = new Set<string>();
  const around = findWorkTree(top);
  for (const workTree of new Set([around, ...files.map((file) => findWorkTree(dirname(file)))])) {
    if (workTree === undefined) continue;
    const listing = await new Repository(workTree, { environment, noExec: true })
      .run([
        ...["--literal-pathspecs", "ls-files", "-z", "--others", "--ignored", "--exclude-standard"],
        ...["--directory", "--", isInside(workTree, top) ? top : "."],
      ])
      .catch((error: unknown) => {
        const notes = faultsOf(error).map(({ message }) => message);
        warn(`what git ignores in ${quote(workTree)} is searched too`, { notes });
        return "";
      });
    for (const path of listing.split("\0").slice(0, -1)) {
      ignored.add(join(workTree, path.replace(/\/$/, "")));
    }
  }
  return ignored;
}

/** Files of these names also configure linters, or are ordinary modules. */
function isProjectFile(file: string): boolean {
  try {
    if (file.endsWith(".py")) {
      const text = readTextFile(file, "python");
      return (
        /\b(setuptools|distutils|skbuild)\b|import setup\b/.test(text) && /setup\s*\(/.test(text)
      );
    }
    const text = readTextFile(file);
    if (file.endsWith(".cfg")) return /^\[metadata\]/m.test(text) && /^name\s*[=:]/m.test(text);
    const document = new TomlDocument(text, file);
    const tables = [["project"], ["build-system"], ["tool", "poetry", "name"]];
    return tables.some((path) => document.get(...path) !== undefined);
  } catch (error) {
    // Reading the project will report the fault, which passing over it would hide.
    if (error instanceof DynametaError) return true;
    throw error;
  }
}
