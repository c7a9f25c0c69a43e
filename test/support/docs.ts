import { readFileSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY } from "./project.ts";

const EXAMPLE = /<!-- example ([\w-]+): (\S+) -->\n+(`{3,})\w*\n(.*?)\n\3\n/gs;

/**
 * The files of one example on a page, such as `docs/reference/git.md`. Each is the fenced block after a
 * comment `<!-- example NAME: path -->`; blocks for one path are joined.
 */
export function docExample(page, name) {
  const path = page.includes("/") || page === "README.md" ? page : `docs/reference/${page}`;
  const files = {};
  for (const [, example, file, , text] of readFileSync(join(REPOSITORY, path), "utf8").matchAll(
    EXAMPLE,
  )) {
    if (example === name) files[file] = `${files[file] ?? ""}${text}\n`;
  }
  if (Object.keys(files).length === 0) throw new Error(`${page} has no example "${name}"`);
  return files;
}
