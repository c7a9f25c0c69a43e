import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { makeDirectory } from "../../core/files/make-directory.ts";
import { attempt } from "../../core/files/paths.ts";
import type { Environment } from "../../core/resolve/provider.ts";

const FORMAT = 1;

/** What an earlier build noted. Without it, or in another format, the next one only takes longer. */
export function readNote<T>(file: string): T | undefined {
  const stored = attempt(() => JSON.parse(readFileSync(file, "utf8")));
  return stored?.format === FORMAT ? stored.note : undefined;
}

export function writeNote(file: string, note: unknown): void {
  const text = JSON.stringify({ format: FORMAT, note });
  if (attempt(() => readFileSync(file, "utf8")) === text) return;
  attempt(() => {
    makeDirectory(dirname(file));
    writeFileSync(`${file}.${process.pid}`, text);
    renameSync(`${file}.${process.pid}`, file);
  });
}

/** Our folder in the user's cache, for small files only. */
export function userCacheDirectory(environment: Environment): string | undefined {
  const { DYNAMETA_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = environment;
  const inHome = process.platform === "darwin" ? "Library/Caches" : ".cache";
  const base = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, inHome));
  const directory = DYNAMETA_CACHE_DIR || (base && join(base, "dynameta"));
  return directory && isAbsolute(directory) ? directory : undefined;
}
