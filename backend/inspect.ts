import { resolve } from "node:path";
import { statIfExists } from "../core/files/project-files.ts";
import type { ResolvedProject, ResolveOptions } from "../core/resolve/resolved.ts";
import { resolveProject } from "../dialects/resolve.ts";

/** The metadata of whatever `path` names. Only an archive pays for the code that reads one. */
export async function inspectPath(
  path: string,
  options: ResolveOptions = {},
): Promise<ResolvedProject> {
  const isArchive = /\.(whl|tar\.gz|tgz|zip)$/i.test(path) && statIfExists(resolve(path))?.isFile();
  if (!isArchive) return resolveProject(path, options);
  return (await import("./inspect-archive.ts")).inspectArchive(resolve(path), options);
}
