/** What tools leave in a tree. It is never packed, whatever the ignore rules say. */

import { basename } from "node:path";
import { isTemporaryName } from "../cleanup.ts";

const TOOL_NAMES = new Set([
  ".git",
  ".hg",
  ".jj",
  ".svn",
  ".DS_Store",
  ".eggs",
  ".hypothesis",
  ".ipynb_checkpoints",
  ".mypy_cache",
  ".nox",
  ".pytest_cache",
  ".ruff_cache",
  ".tox",
  ".venv",
  "__pycache__",
  "__pypackages__",
]);

/** Files that mark their directory as an environment or a cache. */
const MARKERS = ["pyvenv.cfg", "conda-meta", "CACHEDIR.TAG", ".rustc_info.json"];

const EXTENSION_FILE = /^([^.]+)(\.[^.]+)?\.(so|pyd)$/;
const NATIVE_FILE = /^([^.]+)(\.[^/]+)?\.(so|pyd|dll|dylib|pdb|dwp|dSYM)$/;

/** Whether a file or directory is clutter by its name alone, or by what stands beside it. */
export function isClutter(name: string, siblings: ReadonlySet<string>): boolean {
  return (
    TOOL_NAMES.has(name) ||
    /\.(py[co]|egg-info)$/.test(name) ||
    (name === "target" && siblings.has("Cargo.toml")) ||
    isTemporaryName(name)
  );
}

/** Cargo's tokens, where a repository doubles as cargo's home. */
export function isCredentials(name: string, directory: string): boolean {
  return /^credentials(\.toml)?$/.test(name) && basename(directory) === ".cargo";
}

/** Whether a directory is clutter, by the names in it. */
export function holdsClutter(name: string, children: ReadonlySet<string>): boolean {
  if (MARKERS.some((marker) => children.has(marker))) return true;
  const isSetuptoolsOutput = (child: string): boolean => /^(bdist|lib|temp)\.\w+-/.test(child);
  return name === "build" && [...children].some(isSetuptoolsOutput);
}

/** Whether Python would import `name` as one of `modules`, the last parts of dotted names. */
export function isExtensionOf(name: string, modules: ReadonlySet<string>): boolean {
  return modules.has(EXTENSION_FILE.exec(name)?.[1] ?? "");
}

/** That, or a library or debug information named after one. It may also be a vendored library. */
export function isBuildOf(name: string, modules: ReadonlySet<string>): boolean {
  const stem = NATIVE_FILE.exec(name)?.[1];
  return stem !== undefined && (modules.has(stem) || modules.has(stem.replace(/^lib/, "")));
}

/** Whether `path` is a compiled Python extension, whichever project built it. */
export function isCompiledExtension(path: string): boolean {
  return /\.(pyd|(abi3t?|(cpython|pypy|graalpy)[^./]*)\.so)$/.test(path);
}

export function isDistribution(name: string): boolean {
  return /\.(whl|tar\.gz)$/.test(name);
}
