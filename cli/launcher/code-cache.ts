import {
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { Script } from "node:vm";
import { makeDirectory } from "../../core/files/make-directory.ts";

const KEPT_FILES = 32;
const WRITABLE_BY_OTHERS = 0o022;

/**
 * V8's compiled code, kept in the user's cache folder so that it outlives isolated build
 * environments. Any failure here costs time and nothing else.
 *
 * A file holds the source, and then twice a line of JSON that lists the modules that had run, and
 * the code. V8 compares only the length of the source, and runs damaged code unchecked. Comparing
 * copies finds both faults sooner than `node:crypto` or `node:zlib` could be loaded for a hash.
 */
export class CodeCache {
  private readonly path: string | undefined;
  private readonly source: Buffer;

  constructor(purpose: string, source: Buffer) {
    const directory = cacheDirectory();
    const name = `${process.version}-${process.arch}-${source.length}-${purpose}.cache`;
    const isUsable = directory !== undefined && /^[\w-]+$/.test(purpose) && isPrivate(directory);
    this.path = isUsable ? `${directory}/${name}` : undefined;
    this.source = source;
  }

  read(): { modules: number[]; code: Buffer } | undefined {
    const { path, source } = this;
    if (path === undefined) return undefined;
    try {
      const stored = readFileSync(path);
      if (source.compare(stored, 0, source.length) !== 0) return undefined;
      const middle = (source.length + stored.length) / 2;
      const copy = stored.subarray(source.length, middle);
      if (!copy.equals(stored.subarray(middle))) return undefined;
      const lineEnd = copy.indexOf(10);
      return {
        modules: JSON.parse(copy.toString("utf8", 0, lineEnd)),
        code: copy.subarray(lineEnd + 1),
      };
    } catch {
      return undefined;
    }
  }

  write(modules: readonly number[], script: Script): void {
    const { path, source } = this;
    if (path === undefined) return;
    const line = Buffer.from(`${JSON.stringify(modules)}\n`);
    const draft = `${path}.${process.pid}.tmp`;
    try {
      makeDirectory(dirname(path), 0o700);
      removeOldest(dirname(path));
      const code = script.createCachedData();
      const content = Buffer.concat([source, line, code, line, code]);
      writeFileSync(draft, content, { flag: "wx", mode: 0o600 });
      renameSync(draft, path);
    } catch {
      // The next run compiles again.
    }
  }
}

function cacheDirectory(): string | undefined {
  const { NODE_DISABLE_COMPILE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  if (NODE_DISABLE_COMPILE_CACHE) return undefined;
  const inHome = process.platform === "darwin" ? "Library/Caches" : ".cache";
  const base = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && `${HOME}/${inHome}`);
  return base && isAbsolute(base) ? `${base}/dynameta` : undefined;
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

/** Makes room for one more file. */
function removeOldest(directory: string): void {
  const newestFirst = readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => join(directory, name))
    .map((path) => ({ path, time: statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((a, b) => b.time - a.time);
  for (const { path } of newestFirst.slice(KEPT_FILES - 1)) unlinkSync(path);
}
