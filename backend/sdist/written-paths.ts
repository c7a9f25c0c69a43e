/** Paths that work in this tree, on this machine, and might not where the sdist is built. */

import { basename, dirname, isAbsolute, join, normalize, resolve, sep } from "node:path";
import { DynametaError, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import {
  attempt,
  composed,
  foldName,
  isInside,
  namesIn,
  relativePosix,
  statIfExists,
} from "../../core/files/paths.ts";
import type { KeyPath, TomlDocument } from "../../core/files/toml.ts";
import { textsIn } from "../../core/files/toml-data.ts";
import type { SdistFiles } from "./files.ts";

/** Few files have such text, and the rest need no closer look. */
const MAY_HAVE_ODD_PATH = /\.\.\/|\\|["'](\/|[a-z]:)/i;

const OUR_TABLES = /^(project|tool\.(dynameta|maturin|setuptools.*))$/;

/** `base` is the directory that the document's paths start from. */
export function checkWrittenPaths(
  document: TomlDocument,
  base: string,
  files: SdistFiles,
  warn: Warn,
): void {
  if (!MAY_HAVE_ODD_PATH.test(document.text)) return;
  const { top } = files;
  const exists = (path: string): boolean => attempt(() => statIfExists(path)) !== undefined;
  for (const [key, text] of textsIn(document.data, [])) {
    if (basename(document.file) === "pyproject.toml" && !isOurs(key)) continue;
    if (!/^\.\.\/|\\/.test(text) && !isAbsolute(text)) continue;
    const portable = text.replaceAll("\\", "/");
    const location = document.locate(...key);
    if (isAbsolute(text) && files.places.has(normalize(text))) {
      warn(`the absolute path ${quote(text)} will not exist where the sdist is built`, {
        location,
        help: `write ${quote(relativePosix(base, text))}`,
      });
    } else if (/^[^/].*\\./.test(text) && !isAbsolute(portable) && exists(join(base, portable))) {
      warn(`the path ${quote(text)} has a backslash, so the sdist will build only on Windows`, {
        location,
        help: `write ${quote(portable)}, which works everywhere`,
      });
    } else if (isDetour(base, text, top) && exists(join(base, text))) {
      files.passThrough(highestOn(base, text));
    }
  }
}

function isOurs([table, tool]: KeyPath): boolean {
  return OUR_TABLES.test(table === "tool" ? `tool.${tool}` : String(table));
}

/** Whether a path leaves `top` and comes back. */
function isDetour(base: string, path: string, top: string): boolean {
  return !isInside(top, highestOn(base, path)) && isInside(top, resolve(base, path));
}

/** The highest directory that a relative path passes through. */
export function highestOn(base: string, path: string): string {
  const parts = normalize(path).split(sep);
  return resolve(base, ...parts.filter((part) => part === ".."));
}

/** Windows and macOS find a file in any letter case, but an sdist has one spelling of each name. */
export function checkSpelling(root: string, paths: Iterable<string>): void {
  const listings = new Map<string, string[]>();
  const check = (path: string): void => {
    if (isInside(path, root)) return;
    const directory = dirname(path);
    if (directory === path) return;
    if (!listings.has(directory)) {
      check(directory);
      const names = namesIn(directory);
      listings.set(directory, names.map(composed));
    }
    const names = listings.get(directory) ?? [];
    const name = composed(basename(path));
    if (names.includes(name)) return;
    const onDisk = names.find((other) => foldName(other) === foldName(name));
    if (onDisk === undefined) return;
    const [ours, theirs] = [path, join(directory, onDisk)].map((each) =>
      quote(relativePosix(root, each)),
    );
    throw new DynametaError(`${ours} is spelt ${theirs} on the disk`, {
      notes: ["on Linux these are two names, so the sdist would not build there"],
      help: `write ${theirs} wherever the project names it, or rename it`,
    });
  };
  for (const path of paths) check(path);
}
