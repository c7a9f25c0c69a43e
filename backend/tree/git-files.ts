import { readFileSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import type { Warn } from "../../core/diagnostics/diagnostic.ts";
import { attempt, foldName, isInside, relativePosix } from "../../core/files/paths.ts";
import { MissingProgramError, runProgramSync } from "../../core/process/start.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { Repository } from "../../providers/git/repository.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import { type IndexEntry, readIndex } from "./git-index.ts";

const SUBMODULE = 0o160000;
const [EXECUTABLE, PLAIN] = [0o100755, 0o100644];

/** On macOS and Windows, git's spelling of a name need not be the disk's. */
function keyOf(path: string): string {
  return process.platform === "linux" ? path : foldName(path);
}

/** Absolute paths, and every directory above them. */
class PathSet {
  readonly #keys = new Set<string>();

  add(path: string): void {
    for (let key = keyOf(path); !this.#keys.has(key); key = dirname(key)) this.#keys.add(key);
  }

  has(path: string): boolean {
    return this.#keys.has(keyOf(path));
  }
}

/** What git knows of the files below one directory. Paths are real ones. */
export class GitFiles {
  readonly tracked = new PathSet();
  /** Whether there was no way to learn which files are tracked. */
  readonly isUnknown: boolean;
  readonly #workTree: string;
  readonly #directory: string;
  readonly #environment: Environment;
  readonly #warn: Warn;
  readonly #entries: readonly IndexEntry[];
  readonly #modes = new Map<string, number>();
  #untracked: { readonly paths: readonly string[]; readonly all: PathSet } | undefined;
  #exportIgnored: ReadonlySet<string> | undefined;
  #hasFailed = false;

  constructor(workTree: string, directory: string, environment: Environment, warn: Warn) {
    this.#workTree = workTree;
    this.#directory = directory;
    this.#environment = environment;
    this.#warn = warn;
    const prefix = directory === workTree ? "" : `${relativePosix(workTree, directory)}/`;
    const entries = readIndex(workTree, prefix);
    // Git may know the directory by another spelling.
    this.#entries = entries?.length ? entries : this.#listTracked();
    this.isUnknown = this.#hasFailed;
    for (const { path, mode } of this.#entries) {
      const absolute = this.#absolute(path);
      this.tracked.add(absolute);
      this.#modes.set(keyOf(absolute), mode);
    }
  }

  /** Each line is `MODE OBJECT STAGE<tab>PATH`. */
  #listTracked(): IndexEntry[] {
    return this.#ask(["ls-files", "-z", "--stage"]).map((line) => ({
      path: line.slice(line.indexOf("\t") + 1),
      mode: Number.parseInt(line, 8),
    }));
  }

  /**
   * Tracked, or not ignored; `undefined` if git cannot say. A repository inside this one is
   * visible without its files. While every path is tracked, git need not run.
   */
  isVisible(path: string): boolean | undefined {
    if (this.tracked.has(path)) return true;
    const { all } = this.#listUntracked();
    return this.#hasFailed ? undefined : all.has(path);
  }

  #listUntracked(): { readonly paths: readonly string[]; readonly all: PathSet } {
    if (this.#untracked === undefined) {
      const paths = this.#ask(["ls-files", "-z", "--others", "--exclude-standard"]);
      this.#untracked = { paths, all: new PathSet() };
      for (const path of paths) this.#untracked.all.add(this.#absolute(path));
    }
    return this.#untracked;
  }

  isSubmodule(path: string): boolean {
    return this.#modes.get(keyOf(path)) === SUBMODULE;
  }

  /** By the index; `undefined` unless that has a regular file there. */
  isExecutable(path: string): boolean | undefined {
    const mode = this.#modes.get(keyOf(path));
    return mode === EXECUTABLE || mode === PLAIN ? mode === EXECUTABLE : undefined;
  }

  /** Whether `git archive` would pass over this very file or directory. */
  isExportIgnored(path: string): boolean {
    this.#exportIgnored ??= this.#findExportIgnored();
    return this.#exportIgnored.has(keyOf(path));
  }

  #findExportIgnored(): Set<string> {
    // A directory's attribute is not inherited by its files, so each directory is asked about too.
    const paths = new Set([
      ...this.#entries.map(({ path }) => path),
      ...this.#listUntracked().paths,
    ]);
    for (const path of paths) {
      if (posix.dirname(path) !== ".") paths.add(`${posix.dirname(path)}/`);
    }
    const input = [...paths].map((path) => `${path}\0`).join("");
    const fields = this.#ask(["check-attr", "-z", "--stdin", "export-ignore"], input);
    const ignored = fields.filter((_, index) => index % 3 === 0 && fields[index + 2] === "set");
    return new Set(ignored.map((path) => keyOf(this.#absolute(path))));
  }

  /** Whether git has found that this file system keeps no executable bit. */
  distrustsModes(): boolean {
    const args = ["config", "-z", "--type=bool", "--default=true", "core.fileMode"];
    return this.#ask(args)[0] === "false";
  }

  #absolute(relative: string): string {
    const path = relative.endsWith("/") ? relative.slice(0, -1) : relative;
    const start = this.#directory.endsWith(sep) ? this.#directory : this.#directory + sep;
    return start + (sep === "/" ? path : path.replaceAll("/", sep));
  }

  /** The fields of git's output, which `-z` separates. If git fails: none, and one warning. */
  #ask(args: readonly string[], input?: string): string[] {
    if (this.#hasFailed) return [];
    const context = { environment: this.#environment, noExec: false };
    const { environment: env } = new Repository(this.#workTree, context);
    const command = ["-C", this.#directory, "-c", "core.fsmonitor=", ...args];
    try {
      const { status, stdout, stderr } = runProgramSync("git", command, { env, input });
      if (status === 0) return stdout.split("\0").slice(0, -1);
      this.#fail(stderr.split("\n").filter(Boolean), "make `git status` work there");
    } catch (error) {
      if (!(error instanceof MissingProgramError)) throw error;
      this.#fail(
        ["the program `git` was not found"],
        "install git, and make sure that it is on PATH",
      );
    }
    return [];
  }

  #fail(reasons: readonly string[], help: string): void {
    this.#hasFailed = true;
    this.#warn(`cannot ask git which files it ignores in ${this.#directory}`, {
      notes: [...reasons, "only the `.gitignore` files decide what is left out"],
      help,
    });
  }
}

/** The repositories that a tree lies in. Each is asked once. */
export class Checkouts {
  /** The project's directory, or its workspace's if that is above it. */
  readonly home: string;
  readonly #environment: Environment;
  readonly #warn: Warn;
  readonly #listings = new Map<string, GitFiles>();

  constructor(home: string, environment: Environment, warn: Warn) {
    this.home = home;
    this.#environment = environment;
    this.#warn = warn;
  }

  /** A repository above the project that tracks none of its files is somebody else's. */
  filesAt(directory: string): GitFiles | undefined {
    const workTree = findWorkTree(directory);
    if (workTree === undefined) return undefined;
    const scope = isInside(this.home, directory) ? this.home : directory;
    const isOwn = isInside(scope, workTree);
    const listing = this.#list(workTree, isOwn ? workTree : scope);
    return isOwn || listing?.tracked.has(scope) ? listing : undefined;
  }

  /** Whether only git's index knows which files are executable, as on Windows and its mounts. */
  lacksModes(): boolean {
    const workTree = findWorkTree(this.home);
    if (workTree === undefined) return false;
    // Git notes this in the repository's own file, and reading that saves a process.
    const config = attempt(() => readFileSync(join(workTree, ".git", "config"), "latin1"));
    if (process.platform === "win32") return true;
    if (config !== undefined && /^\s*filemode = true$/im.test(config)) return false;
    return this.filesAt(this.home)?.distrustsModes() === true;
  }

  #list(workTree: string, directory: string): GitFiles | undefined {
    const listing =
      this.#listings.get(directory) ??
      new GitFiles(workTree, directory, this.#environment, this.#warn);
    this.#listings.set(directory, listing);
    return listing.isUnknown ? undefined : listing;
  }
}
