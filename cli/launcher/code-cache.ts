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

/** Each script's code, by where the script starts in the program's file. */
type Code = ReadonlyMap<number, Buffer>;

/**
 * V8's compiled code, kept in the user's cache folder so that it outlives isolated build
 * environments. Any failure here costs time and nothing else.
 *
 * A file holds the program's head, which has a hash of the rest. Then come two copies of the code,
 * each after a line of JSON with the chunks that had run and the sizes of their code. V8 compares
 * only the length of a source, and runs damaged code unchecked. Comparing copies finds both faults
 * sooner than `node:crypto` or `node:zlib` could be loaded for a hash.
 */
export class CodeCache {
  private readonly path: string | undefined;
  private readonly source: Buffer;

  /** `size` is the whole program's, so that two releases seldom compete for one file. */
  constructor(purpose: string, source: Buffer, size: number) {
    const directory = cacheDirectory();
    const name = `${process.version}-${process.arch}-${size}-${purpose}.cache`;
    const isUsable = directory !== undefined && /^[\w-]+$/.test(purpose) && isPrivate(directory);
    this.path = isUsable ? `${directory}/${name}` : undefined;
    this.source = source;
  }

  read(): { modules: number[]; code: Code } | undefined {
    const { path, source } = this;
    if (path === undefined) return undefined;
    try {
      const stored = readFileSync(path);
      if (source.compare(stored, 0, source.length) !== 0) return undefined;
      const middle = (source.length + stored.length) / 2;
      const copy = stored.subarray(source.length, middle);
      if (!copy.equals(stored.subarray(middle))) return undefined;
      const lineEnd = copy.indexOf(10);
      const { modules, sizes } = JSON.parse(copy.toString("utf8", 0, lineEnd));
      const code = new Map<number, Buffer>();
      let at = lineEnd + 1;
      for (const [start, size] of sizes) {
        code.set(start, copy.subarray(at, at + size));
        at += size;
      }
      return { modules, code };
    } catch {
      return undefined;
    }
  }

  write(
    modules: readonly number[],
    scripts: ReadonlyMap<number, Script>,
    earlier: Code | undefined,
  ): void {
    const { path, source } = this;
    if (path === undefined) return;
    const draft = `${path}.${process.pid}.tmp`;
    try {
      makeDirectory(dirname(path), 0o700);
      removeOldest(dirname(path));
      const code = new Map(earlier);
      for (const [start, script] of scripts) code.set(start, script.createCachedData());
      const sizes = [...code].map(([start, { length }]) => [start, length]);
      const copy = [Buffer.from(`${JSON.stringify({ modules, sizes })}\n`), ...code.values()];
      const content = Buffer.concat([source, ...copy, ...copy]);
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
