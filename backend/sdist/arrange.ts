import { readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { reading, relativePosix } from "../../core/files/paths.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import { RECORD_NAME } from "../../core/resolve/sdist-record.ts";
import type { Entry } from "../archive/entry.ts";
import { type SdistFiles, withSeparator } from "./files.ts";

/** Where the tree goes if its own files are in the way of those that must be at the top. */
const NEST = "workspace";

/**
 * Lays out an sdist. The tree keeps its shape, so no path in any file needs rewriting. Only
 * pyproject.toml moves, and the record says from where. `nest` is the tree's path in the sdist.
 */
export function arrange(
  project: BuildableProject,
  files: SdistFiles,
): { entries: Entry[]; nest: string } {
  const { root, pyproject } = project;
  const { top } = files;
  const tree = new Map(files.places);
  tree.delete(pyproject.file);
  // The project's directory must exist, and whatever reads this file there must still find it.
  const isRead = project.provenance.some(
    ({ source, files }) => source !== "static" && files.includes(pyproject.file),
  );
  const isEmpty = ![...tree.keys()].some((file) => file.startsWith(root + sep));
  if (isRead || isEmpty || files.named.has(pyproject.file)) {
    tree.set(join(root, "pyproject.toml"), { file: pyproject.file });
  }

  const atTop = new Map([["pyproject.toml", pyproject.file], ...project.licenseFiles]);
  const displaced = [...atTop].filter(([path, file]) => differs(tree.get(join(top, path)), file));
  const nest = displaced.some(([path]) => mustStay(project, files, path)) ? NEST : ".";
  const projectDirectory = posix.join(nest, relativePosix(top, root));

  const start = withSeparator(top).length;
  const prefix = nest === "." ? "" : `${nest}/`;
  const placed = new Map<string, Entry["content"]>();
  for (const [place, content] of tree) {
    placed.set(prefix + place.slice(start).replaceAll(sep, "/"), content);
  }
  for (const [path, file] of atTop) placed.set(path, { file });
  placed.set("PKG-INFO", { data: project.metadata });
  placed.delete(RECORD_NAME);
  const record = project.sdistRecord(projectDirectory);
  if (record !== undefined) placed.set(record.path, { data: record.text });
  return { entries: [...placed].map(([path, content]) => ({ path, content })), nest };
}

function differs(content: Entry["content"] | undefined, file: string): boolean {
  if (content === undefined || !("file" in content) || content.file === file) return false;
  const bytesOf = (path: string): Buffer => reading(path, () => readFileSync(path));
  return !bytesOf(content.file).equals(bytesOf(file));
}

/** Another's licence always stays. Another's pyproject.toml gives way, if it was merely packed. */
function mustStay(project: BuildableProject, files: SdistFiles, path: string): boolean {
  if (path !== "pyproject.toml") return true;
  const place = join(files.top, path);
  if (!project.inputs.includes(place)) return files.named.has(place);
  const theirs = quote(relativePosix(project.root, place));
  throw new DynametaError(
    `\`pyproject.toml\` must be at the top of the sdist, where ${theirs} is`,
    {
      notes: [`the metadata needs ${theirs} too`],
      help: `take nothing from ${theirs}`,
    },
  );
}
