import { readdirSync, type Stats, statSync } from "node:fs";
import { dirname, isAbsolute, relative, sep } from "node:path";
import { codeOf, DynametaError, messageOf, quote } from "../diagnostics/diagnostic.ts";

/** Whether `path` is `directory` or below it. Both are absolute. */
export function isInside(directory: string, path: string): boolean {
  const way = relative(directory, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The way from `directory` to `path`, with `/` on every platform. */
export function relativePosix(directory: string, path: string): string {
  return relative(directory, path).split(sep).join("/");
}

/** What two names share if macOS or Windows takes them for one. */
export function foldName(name: string): string {
  return composed(name).toLowerCase();
}

/** Unicode's composed form. Loading its tables takes a millisecond, which ASCII need not pay. */
export function composed(name: string): string {
  return /^[ -~]*$/.test(name) ? name : name.normalize("NFC");
}

/** Follows symlinks; `undefined` if nothing is there. */
export function statIfExists(path: string): Stats | undefined {
  return reading(path, () => {
    try {
      return statSync(path, { throwIfNoEntry: false });
    } catch (error) {
      if (["ENOTDIR", "ENAMETOOLONG"].includes(codeOf(error) ?? "")) return undefined;
      throw error;
    }
  });
}

/** `directory`, which is absolute, and each one above it. */
export function ancestorsOf(directory: string): string[] {
  const parent = dirname(directory);
  return parent === directory ? [directory] : [directory, ...ancestorsOf(parent)];
}

export function isFile(path: string): boolean {
  return statIfExists(path)?.isFile() === true;
}

/** The sorted names in a directory. One that cannot be listed has none. */
export function namesIn(directory: string): string[] {
  return attempt(() => readdirSync(directory).sort()) ?? [];
}

/** Turns a fault of the file system into an error that names `path`. */
export function reading<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new DynametaError(`cannot read ${quote(path)}`, {
      notes: [messageOf(error)],
      help: "check the path, its symlinks and its permissions",
    });
  }
}

/** For a question where any fault means "no". */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
