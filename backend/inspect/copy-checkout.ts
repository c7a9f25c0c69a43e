/** Backends write into the tree that they read: egg-info, version files, caches, git's index. */

import {
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { DynametaError, messageOf } from "../../core/diagnostics/diagnostic.ts";
import { isInside, statIfExists } from "../../core/files/paths.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { registry } from "../../dialects/registry.ts";
import { Repository } from "../../providers/git/repository.ts";
import { isWorkTree } from "../../providers/git/work-tree.ts";
import { remove } from "../cleanup.ts";
import { isToolFolder } from "./folders.ts";

type Filter = (path: string, isFolder: boolean) => boolean;

/**
 * Copies the project into `directory`, with the repository or workspace around it, and returns
 * the copy's root. The folder's own name is kept, since some tools take a version from it.
 */
export async function copyCheckout(
  { root, files, sdistRoot }: OpenedProject,
  directory: string,
  environment: Environment,
): Promise<string> {
  const around = sdistRoot === undefined ? registry.enclosingRoots(root) : [];
  const [top = root] = around
    .filter((each) => files.encloses(each))
    .sort((a, b) => a.length - b.length);
  const inCopy = (path: string): string => join(directory, basename(top), relative(top, path));
  const context = { environment, noExec: false };
  const repository = isWorkTree(top) ? new Repository(top, context) : undefined;
  const listed = (await repository?.run(["ls-files", "-z"]))?.split("\0").slice(0, -1);
  const tracked = listed?.map((path) => resolve(top, path));
  // Without a tracked file the copy would look changed, and get another version.
  const isLeftOut: Filter = (path, isFolder) =>
    path === join(top, ".git") ||
    path === dirname(directory) ||
    (isFolder && isToolFolder(path) && !tracked?.some((file) => isInside(path, file)));

  // Beside the project, only what git tracks is taken: the repository may be a home folder.
  const paths = tracked ? [root, ...tracked.filter((path) => !isInside(root, path))] : [top];
  for (const path of paths) copy(path, inCopy(path), isLeftOut);
  if (repository !== undefined) {
    await copyRepository(repository, new Repository(inCopy(top), context));
  }
  return inCopy(root);
}

/** Also for a linked worktree or a submodule, whose `.git` only names the real folder. */
async function copyRepository(original: Repository, copied: Repository): Promise<void> {
  const answer = await original.run(["rev-parse", "--git-common-dir", "--git-dir"]);
  const folders = answer.trimEnd().split("\n");
  const target = join(copied.top, ".git");
  for (const folder of new Set(folders.map((path) => resolve(original.top, path)))) {
    const unneeded = ["worktrees", "lfs", "commondir", "gitdir"].map((name) => join(folder, name));
    copy(folder, target, (path) => unneeded.includes(path));
  }
  const config = ["-C", dirname(copied.top), "config", "--file", join(target, "config")];
  await copied.attempt([...config, "--unset-all", "core.worktree"]);
  await copied.attempt([...config, "core.bare", "false"]);
  // Every file is new to the index, which `git diff-index` would take for a change.
  await copied.attempt(["update-index", "-q", "--refresh"]);
}

function copy(from: string, to: string, isLeftOut: Filter): void {
  try {
    mkdirSync(dirname(to), { recursive: true });
    copyEntry(from, to, isLeftOut);
  } catch (error) {
    throw new DynametaError("cannot copy the project for its build backend", {
      notes: [messageOf(error)],
      help: "check the file's permissions, and the free space in the temporary folder",
    });
  }
}

function copyEntry(from: string, to: string, isLeftOut: Filter): void {
  const stats = lstatSync(from, { throwIfNoEntry: false });
  if (stats?.isSymbolicLink()) {
    remove(to);
    symlinkSync(readlinkSync(from), to);
  } else if (stats?.isFile()) {
    copyFileSync(from, to, constants.COPYFILE_FICLONE);
  } else if (stats?.isDirectory() && isObjectStore(from)) {
    // Git reads the history from where it is, and writes only to the copy.
    mkdirSync(join(to, "info"), { recursive: true });
    writeFileSync(join(to, "info", "alternates"), `${from}\n`);
  } else if (stats?.isDirectory()) {
    mkdirSync(to, { recursive: true });
    for (const entry of readdirSync(from, { withFileTypes: true })) {
      const path = join(from, entry.name);
      if (!isLeftOut(path, entry.isDirectory())) copyEntry(path, join(to, entry.name), isLeftOut);
    }
  }
}

function isObjectStore(folder: string): boolean {
  return basename(folder) === "objects" && statIfExists(join(folder, "..", "HEAD")) !== undefined;
}
