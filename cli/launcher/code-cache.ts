import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, isAbsolute, join, sep } from "node:path";
import type { Script } from "node:vm";

const KEPT_MILLISECONDS = 14 * 24 * 60 * 60 * 1000;
const WRITABLE_BY_OTHERS = 0o022;

/**
 * V8's compiled code for each chunk, kept in the user's cache folder so that it outlives isolated
 * build environments. V8 compares only the length of a source, so each file opens with the whole
 * source that it was made from. Any failure here costs time and nothing else.
 */
export class CodeCache {
  readonly #directory: string | undefined;

  constructor(environment: NodeJS.ProcessEnv) {
    const directory = cacheDirectory(environment);
    this.#directory = directory !== undefined && isPrivate(directory) ? directory : undefined;
  }

  read(name: string, source: Buffer): Buffer | undefined {
    if (this.#directory === undefined) return undefined;
    try {
      const stored = readFileSync(this.#directory + sep + fileName(name, source));
      const matches = source.compare(stored, 0, source.length) === 0;
      return matches ? stored.subarray(source.length) : undefined;
    } catch {
      return undefined;
    }
  }

  /** By then, V8 has also compiled the functions that were called. */
  writeAtExit(name: string, source: Buffer, script: Script): void {
    if (this.#directory === undefined) return;
    if (this.#pending.length === 0) process.on("exit", this.#flush.bind(this, this.#directory));
    this.#pending.push({ name, source, script });
  }

  readonly #pending: { name: string; source: Buffer; script: Script }[] = [];

  #flush(directory: string): void {
    try {
      mkdirSync(directory, { recursive: true, mode: 0o700 });
      removeOldFiles(directory);
      const draft = join(directory, `${process.pid}.tmp`);
      for (const { name, source, script } of this.#pending) {
        writeFileSync(draft, Buffer.concat([source, script.createCachedData()]), { flag: "wx" });
        renameSync(draft, join(directory, fileName(name, source)));
      }
    } catch {
      // The next run compiles again.
    }
  }
}

function fileName(name: string, source: Buffer): string {
  return `${process.version}-${process.arch}-${source.length}-${name}.cache`;
}

function cacheDirectory(environment: NodeJS.ProcessEnv): string | undefined {
  const { NODE_DISABLE_COMPILE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = environment;
  if (NODE_DISABLE_COMPILE_CACHE) return undefined;
  const inHome = process.platform === "darwin" ? "Library/Caches" : ".cache";
  const base = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, inHome));
  return base && isAbsolute(base) ? join(base, "dynameta") : undefined;
}

/** Whether nobody else can write to `path`, or to the folder that it would be created in. */
function isPrivate(path: string): boolean {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (status === undefined) return dirname(path) !== path && isPrivate(dirname(path));
    if (process.getuid === undefined) return true;
    return status.uid === process.getuid() && (status.mode & WRITABLE_BY_OTHERS) === 0;
  } catch {
    return false;
  }
}

function removeOldFiles(directory: string): void {
  for (const name of readdirSync(directory)) {
    const path = join(directory, name);
    const status = statSync(path, { throwIfNoEntry: false });
    if (status?.isFile() && Date.now() - status.mtimeMs > KEPT_MILLISECONDS) {
      rmSync(path, { force: true });
    }
  }
}
