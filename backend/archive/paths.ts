import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { foldName } from "../../core/files/paths.ts";
import type { Entry } from "./entry.ts";

/** How `path` escapes from an archive, if it does. Windows' rules count everywhere. */
export function escapeFault(path: string): string | undefined {
  if (/^(\/|[a-z]:)/i.test(path)) return "it is absolute";
  if (/(^|[/\\])\.\.($|[/\\])/.test(path)) return "it leads out of the archive";
  return undefined;
}

/** Why an installer might not give `path` back as it is. */
function spellingFault(path: string): string | undefined {
  if (path.includes("\\")) return "a backslash separates folders on Windows";
  if (/(^|\/)\.?($|\/)/.test(path)) return "a part of it is empty";
  if (/[^ -~\u00a0-\uffff]/.test(path)) return "it holds a control character";
  return undefined;
}

/** Sorted by path, with repeats merged. Paths that escape or collide are errors. */
export function checkEntries(entries: readonly Entry[]): Entry[] {
  const files = new Map<string, Entry>();
  for (const entry of entries) {
    const fault = escapeFault(entry.path) ?? spellingFault(entry.path);
    if (fault !== undefined) {
      throw new DynametaError(`${quote(entry.path)} cannot be a path in an archive: ${fault}`, {
        notes: [originOf(entry)],
        help: "rename the file, or exclude it",
      });
    }
    const key = foldName(entry.path);
    const other = files.get(key);
    if (other === undefined) files.set(key, entry);
    else if (!isRepeat(other, entry)) throw collision(other, entry);
  }
  const directories = new Set<string>();
  for (const [key, entry] of files) {
    for (let end = key.lastIndexOf("/"); end > 0; end = key.lastIndexOf("/", end - 1)) {
      const directory = key.slice(0, end);
      if (directories.has(directory)) break;
      directories.add(directory);
      const file = files.get(directory);
      if (file !== undefined) throw collision(file, entry);
    }
  }
  return [...files.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}

function isRepeat(a: Entry, b: Entry): boolean {
  const origin = ({ content }: Entry): unknown => ("file" in content ? content.file : content.data);
  return a.path === b.path && origin(a) === origin(b);
}

function originOf({ path, content }: Entry): string {
  return `${quote(path)} ${"file" in content ? `comes from ${content.file}` : "is generated"}`;
}

function collision(first: Entry, second: Entry): DynametaError {
  const both = `${quote(first.path)} and ${quote(second.path)} collide in the archive`;
  let message = `${both}: one name cannot be both a file and a folder`;
  if (first.path === second.path) {
    message = `two files would be ${quote(first.path)} in the archive`;
  } else if (foldName(first.path) === foldName(second.path)) {
    message = `${both}: they differ only in letter case or Unicode form`;
  }
  return new DynametaError(message, {
    notes: [originOf(first), originOf(second)],
    help: "rename one of them, or exclude it",
  });
}
