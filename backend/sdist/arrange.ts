import { readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { reading, relativePosix } from "../../core/files/paths.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import { RECORD_NAME } from "../../core/resolve/sdist-record.ts";
import type { Entry } from "../archive/entry.ts";
import type { Contents } from "./contents.ts";

/**
 * Lays out an sdist below its top, the common ancestor of its files. The tree keeps its shape, so
 * no path in any file needs rewriting. Only pyproject.toml moves, and the record says from where.
 */
export function arrange(project: BuildableProject, contents: Contents): Entry[] {
  const { root, pyproject } = project;
  const top = commonAncestor(root, contents.keys());
  const placed = new Map(contents);
  const putAtTop = (path: string, content: Entry["content"]): void => {
    requireFree(project, join(top, path), content);
    placed.set(join(top, path), content);
  };

  placed.delete(pyproject.file);
  // The project's directory must exist, and a source that reads this file must still find it.
  const isRead = project.provenance.some(
    ({ source, files }) => source !== "static" && files.includes(pyproject.file),
  );
  if (isRead || ![...placed.keys()].some((file) => file.startsWith(root + sep))) {
    placed.set(join(root, "pyproject.toml"), { file: pyproject.file });
  }
  putAtTop("pyproject.toml", { file: pyproject.file });
  for (const [path, file] of project.licenseFiles) putAtTop(path, { file });
  placed.set(join(top, "PKG-INFO"), { data: project.metadata });
  placed.delete(join(top, RECORD_NAME));
  const record = project.sdistRecord(relativePosix(top, root) || ".");
  if (record !== undefined) placed.set(join(top, record.path), { data: record.text });

  const start = withSeparator(top).length;
  return [...placed].map(([file, content]) => ({
    path: file.slice(start).replaceAll(sep, "/"),
    content,
  }));
}

function commonAncestor(directory: string, files: Iterable<string>): string {
  let top = directory;
  for (const file of files) {
    while (!file.startsWith(withSeparator(top))) {
      if (dirname(top) === top) {
        throw new DynametaError(`\`${file}\` is on another drive than the project`, {
          help: "keep all that the project needs on one drive",
        });
      }
      top = dirname(top);
    }
  }
  return top;
}

function withSeparator(directory: string): string {
  return directory.endsWith(sep) ? directory : directory + sep;
}

/** A file that was merely packed gives way. One that a source reads would be read wrongly later. */
function requireFree(project: BuildableProject, place: string, content: Entry["content"]): void {
  if (!("file" in content) || content.file === place || !project.inputs.includes(place)) return;
  const bytesOf = (file: string): Buffer => reading(file, () => readFileSync(file));
  if (bytesOf(place).equals(bytesOf(content.file))) return;
  const [ours, theirs] = [content.file, place].map((file) =>
    quote(relativePosix(project.root, file)),
  );
  throw new DynametaError(`${ours} must be at the top of the sdist, where ${theirs} is`, {
    notes: [`the metadata needs ${theirs} too`],
    help: `rename one of them, or take nothing from ${theirs}`,
  });
}
