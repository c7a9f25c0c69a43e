import { join } from "node:path";
import { statIfExists } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import type { Entry } from "../archive/entry.ts";

/*
 * An editable install writes generated files among the sources. This list is how a later build
 * tells them from the project's own: they may be replaced, and they never go into an archive.
 */
const DIRECTORY = ".dynameta";
const FILE = `${DIRECTORY}/editable-files.txt`;

/** `/`-separated paths from `root`. */
export function readEditableRecord(root: string): string[] {
  const file = join(root, FILE);
  if (statIfExists(file) === undefined) return [];
  return readTextFile(file).split("\n").filter(Boolean);
}

/** The files to write below the project's root. Their directory hides itself from git. */
export function editableRecordEntries(paths: readonly string[]): Entry[] {
  return [
    { path: `${DIRECTORY}/.gitignore`, content: { data: "*\n" } },
    { path: FILE, content: { data: paths.map((path) => `${path}\n`).join("") } },
  ];
}
