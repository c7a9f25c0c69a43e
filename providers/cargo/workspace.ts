import { lstatSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import {
  ancestorsOf,
  DynametaError,
  isInside,
  quote,
  readTextFile,
  statIfExists,
  TomlDocument,
} from "../../core/sdk.ts";

/**
 * The workspace root that cargo would report if it ran in `directory`, which is absolute. A crate
 * outside any workspace is its own root. `undefined` if there is no `Cargo.toml` here or above.
 */
export function findWorkspaceRoot(directory: string): string | undefined {
  for (const nearest of manifestsFrom(directory)) {
    return dirname(findWorkspaceManifest(nearest) ?? nearest.file);
  }
  return undefined;
}

/** The absolute path of the manifest with the `[workspace]` that `manifest` belongs to, if any. */
export function findWorkspaceManifest(manifest: TomlDocument): string | undefined {
  // The search starts with `manifest` itself, which its own `exclude` cannot leave out.
  if (manifest.table("workspace") !== undefined) return manifest.file;
  const named = namedWorkspace(manifest);
  if (named !== undefined) return named;
  for (const ancestor of manifestsFrom(dirname(dirname(manifest.file)))) {
    const found =
      ancestor.table("workspace") !== undefined && !excludes(ancestor, manifest.file)
        ? ancestor.file
        : namedWorkspace(ancestor);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** These reads bypass `ProjectFiles`: they are how its boundary is found. */
function readIfExists(file: string): TomlDocument | undefined {
  if (!statIfExists(file)?.isFile()) return undefined;
  try {
    return new TomlDocument(readTextFile(file), file);
  } catch (error) {
    if (!(error instanceof DynametaError) || !lstatSync(file).isSymbolicLink()) throw error;
    // A line would be shown with the error, and the link may lead to any file at all.
    throw new DynametaError(error.message, { location: { file }, help: error.help });
  }
}

function* manifestsFrom(start: string): Generator<TomlDocument> {
  for (const directory of ancestorsOf(start)) {
    if (isPackagingDirectory(directory)) return;
    const manifest = readIfExists(join(directory, "Cargo.toml"));
    if (manifest !== undefined) yield manifest;
  }
}

/** Cargo does not let a crate unpacked by `cargo package` see the workspace around it. */
function isPackagingDirectory(directory: string): boolean {
  return basename(directory) === "package" && basename(dirname(directory)) === "target";
}

function namedWorkspace(manifest: TomlDocument): string | undefined {
  const path = manifest.get("package", "workspace");
  if (typeof path !== "string") return undefined;
  const file = resolve(dirname(manifest.file), path, "Cargo.toml");
  const workspace = readIfExists(file);
  const location = manifest.locate("package", "workspace");
  if (workspace?.table("workspace") === undefined) {
    throw new DynametaError(`${quote(path)} is not the root of a Cargo workspace`, {
      location,
      help: "name the directory whose Cargo.toml has the `[workspace]` table",
    });
  }
  if (mayHold(workspace, manifest.file)) return file;
  throw new DynametaError(`the workspace at ${quote(path)} does not have this crate as a member`, {
    location,
    help: "add the crate's path to that workspace's `members`",
  });
}

/** A workspace's files are open to its members, so a crate elsewhere cannot just claim to be one. */
function mayHold(workspace: TomlDocument, manifestFile: string): boolean {
  const root = dirname(workspace.file);
  const members = workspace.get("workspace", "members");
  return [".", ...(Array.isArray(members) ? members : [])].some((member) => {
    const beforeWildcard = String(member).replace(/[^/]*[*?[].*/s, "");
    return isInside(resolve(root, beforeWildcard), manifestFile);
  });
}

/** Cargo compares plain prefixes here: a glob in `members` does not outrank `exclude`. */
function excludes(workspace: TomlDocument, manifestFile: string): boolean {
  const lists = (key: string): boolean => {
    const paths = workspace.get("workspace", key);
    return (
      Array.isArray(paths) &&
      paths.some((path) => isInside(resolve(dirname(workspace.file), String(path)), manifestFile))
    );
  };
  return lists("exclude") && !lists("members");
}
