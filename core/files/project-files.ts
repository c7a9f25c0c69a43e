import { readFileSync, readlinkSync, realpathSync, type Stats } from "node:fs";
import { dirname, isAbsolute, parse, resolve } from "node:path";
import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { LIMITS, limitError } from "../limits.ts";
import { decodeText, type TextKind } from "./decode.ts";
import { attempt, isInside, reading, relativePosix, statIfExists } from "./paths.ts";
import { TomlDocument } from "./toml.ts";

/** An error for most callers; for a provider it means "nothing here". */
export class MissingFileError extends DynametaError {}

function requireRegularFile(stats: Stats | undefined, shownAs: string): Stats {
  if (stats === undefined) {
    throw new MissingFileError(`${quote(shownAs)} does not exist`, {
      help: "create the file, or correct the path",
    });
  }
  if (!stats.isFile()) {
    throw new DynametaError(`${quote(shownAs)} is not a regular file`, {
      help: "name a file, not a directory, pipe or device",
    });
  }
  return stats;
}

/** Reads and decodes a regular file of bounded size, wherever it is. */
export function readTextFile(path: string, kind: TextKind = "text", shownAs = path): string {
  return readChecked(path, statIfExists(path), kind, shownAs);
}

function readChecked(
  path: string,
  stats: Stats | undefined,
  kind: TextKind,
  shownAs: string,
): string {
  if (requireRegularFile(stats, shownAs).size > LIMITS.fileBytes) {
    throw limitError(`the size of ${quote(shownAs)}`, `${LIMITS.fileBytes / 2 ** 20} MiB`);
  }
  const bytes = reading(shownAs, () => readFileSync(path));
  return decodeText(bytes, path, kind);
}

/** A link with an absolute target names a file of this machine, and `/` is no project's. */
function movesWith(root: string, path: string): boolean {
  if (dirname(path) === path) return false;
  for (let step = path; !isInside(step, root) && dirname(step) !== step; step = dirname(step)) {
    const target = attempt(() => readlinkSync(step));
    if (target === undefined) continue;
    // The path is known to resolve, so its links form no loop.
    const next = resolve(realpathSync.native(dirname(step)), target);
    if (isAbsolute(target) || !movesWith(root, next)) return false;
  }
  return true;
}

/** A project's files: reads stay inside its boundary, and are recorded for the sdist. */
export class ProjectFiles {
  /** The real path of the directory that relative paths start from. */
  readonly root: string;
  /** Absolute paths of the files read so far, before symlinks. */
  readonly inputs = new Set<string>();
  readonly #findEnclosingRoots: () => readonly string[];
  readonly #isUnbounded: () => boolean;
  readonly #documents = new Map<string, TomlDocument>();
  #enclosingRoots: readonly string[] | undefined;

  /**
   * `findEnclosingRoots` gives the directories above `root` whose files may be read too. If
   * `isUnbounded`, so may any other that would move with the project.
   */
  constructor(
    root: string,
    findEnclosingRoots: () => readonly string[] = () => [],
    isUnbounded: () => boolean = () => false,
  ) {
    this.#isUnbounded = isUnbounded;
    this.root = root;
    this.#findEnclosingRoots = findEnclosingRoots;
  }

  absolute(path: string): string {
    return resolve(this.root, path);
  }

  /** Whether anything but a directory is at `path`. */
  exists(path: string): boolean {
    return statIfExists(this.absolute(path))?.isDirectory() === false;
  }

  isDirectory(path: string): boolean {
    return statIfExists(this.absolute(path))?.isDirectory() === true;
  }

  /** Whether a real path is within the boundary. */
  encloses(real: string): boolean {
    if (isInside(this.root, real)) return true;
    this.#enclosingRoots ??= this.#findEnclosingRoots();
    return this.#enclosingRoots.some((root) => isInside(root, real));
  }

  /** The absolute form of `path`, which must not lead outside the boundary. */
  confine(path: string): string {
    const absolute = this.absolute(path);
    const real = statIfExists(absolute) === undefined ? absolute : realpathSync.native(absolute);
    this.#requireInside(absolute, real);
    return absolute;
  }

  #requireInside(absolute: string, real: string): void {
    if (this.encloses(real)) return;
    if (this.#isUnbounded() && movesWith(this.root, absolute)) return;
    throw new DynametaError(`${quote(this.#shown(absolute))} leads outside the project`, {
      notes: [`it is ${real}`],
      help: "keep the file inside the project, its Cargo workspace or its git work tree",
    });
  }

  readText(path: string, kind: TextKind = "text"): string {
    const absolute = this.absolute(path);
    const stats = statIfExists(absolute);
    if (stats !== undefined) this.#requireInside(absolute, realpathSync.native(absolute));
    const text = readChecked(absolute, stats, kind, this.#shown(absolute));
    this.inputs.add(absolute);
    return text;
  }

  /** Makes a file an input without reading it. */
  include(path: string): void {
    const absolute = this.confine(path);
    requireRegularFile(statIfExists(absolute), this.#shown(absolute));
    this.inputs.add(absolute);
  }

  readToml(path: string): TomlDocument {
    const absolute = this.absolute(path);
    let document = this.#documents.get(absolute);
    if (document === undefined) {
      document = new TomlDocument(this.readText(absolute), absolute);
      this.#documents.set(absolute, document);
    }
    return document;
  }

  /** Sorted paths, relative to the root, of the files that match. Wildcards skip hidden names. */
  async glob(patterns: string | readonly string[]): Promise<string[]> {
    const { Glob } = await import("./glob.ts");
    const matches = [patterns].flat().flatMap((pattern) => {
      // A final slash asks for directories.
      if (/\/\.?$/.test(pattern)) return [];
      const { root } = parse(pattern);
      const glob = new Glob(pattern.slice(root.length), { skipHidden: true });
      return glob.search(this.absolute(root), this);
    });
    return [...new Set(matches.map((match) => relativePosix(this.root, match)))].sort();
  }

  #shown(absolute: string): string {
    return relativePosix(this.root, absolute) || ".";
  }
}
