import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { attempt } from "../../core/files/paths.ts";

/** The files at or below `path`, in order, but for git's and those of caches such as `target`. */
export function filesIn(path: string): string[] {
  const items = attempt(() => readdirSync(path, { withFileTypes: true }));
  if (items === undefined) return [path];
  if (items.some(({ name }) => name === "CACHEDIR.TAG")) return [];
  return items
    .filter(({ name }) => name !== ".git")
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((item) => {
      const below = join(path, item.name);
      return item.isDirectory() ? filesIn(below) : below;
    });
}

/** Equal for two trees with the same files. `undefined` if one of them cannot be read. */
export async function digestOfTree(root: string): Promise<string | undefined> {
  const hash = (await import("node:crypto")).createHash("sha256");
  return attempt(() => {
    for (const file of filesIn(root)) {
      const content = readFileSync(file);
      hash.update(`${relative(root, file)}\0${content.length}\0`).update(content);
    }
    return hash.digest("hex");
  });
}
