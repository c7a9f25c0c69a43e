import { join, resolve } from "node:path";
import { ancestorsOf, readTextFile, statIfExists } from "../../core/sdk.ts";

/** The top of the git work tree that holds `directory`, found without starting git. */
export function findWorkTree(directory: string): string | undefined {
  return ancestorsOf(directory).find(isWorkTree);
}

/** In a linked worktree or a submodule, `.git` is a file that names the real directory. */
export function isWorkTree(directory: string): boolean {
  const stats = statIfExists(join(directory, ".git"));
  if (stats === undefined) return false;
  return stats.isFile() || statIfExists(join(directory, ".git", "HEAD")) !== undefined;
}

/** The commits whose parents a shallow clone lacks. Empty for a complete history. */
export function shallowCommits(top: string): Set<string> {
  const link = contentOf(join(top, ".git"))?.replace(/^gitdir: /, "");
  const own = resolve(top, link ?? ".git");
  const common = resolve(own, contentOf(join(own, "commondir")) ?? ".");
  return new Set(contentOf(join(common, "shallow"))?.match(/\w+/g));
}

function contentOf(path: string): string | undefined {
  return statIfExists(path)?.isFile() ? readTextFile(path).trimEnd() : undefined;
}
