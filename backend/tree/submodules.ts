import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { ancestorsOf, attempt, relativePosix } from "../../core/files/paths.ts";
import type { Checkouts } from "./git-files.ts";

/** The submodule at or above `path` that is not checked out, if there is one. */
export function emptySubmoduleAt(path: string, checkouts: Checkouts): string | undefined {
  const directory = ancestorsOf(path).find((above) => existsSync(above)) ?? path;
  if (attempt(() => readdirSync(directory))?.length !== 0) return undefined;
  const real = realpathSync.native(directory);
  const isSubmodule = isListed(real) || checkouts.filesAt(dirname(real))?.isSubmodule(real);
  return isSubmodule ? directory : undefined;
}

/** The `.gitmodules` files at or above `directory`. A forge's tarball has them, but no `.git`. */
export function submoduleLists(directory: string): string[] {
  return ancestorsOf(directory)
    .map((above) => join(above, ".gitmodules"))
    .filter((file) => existsSync(file));
}

function isListed(directory: string): boolean {
  return submoduleLists(dirname(directory)).some((file) => {
    const text = attempt(() => readFileSync(file, "utf8")) ?? "";
    const paths = [...text.matchAll(/^\s*path\s*=\s*"?(.*?)\/?"?\s*$/gm)];
    return paths.some(([, path]) => path === relativePosix(dirname(file), directory));
  });
}
