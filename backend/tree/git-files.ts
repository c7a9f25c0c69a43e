import { readFileSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import { DynametaError, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { attempt, isInside } from "../../core/files/paths.ts";
import { MissingProgramError, runProgramSync } from "../../core/process/start.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { Repository } from "../../providers/git/repository.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";

/** Git is missing, or refuses the repository. */
class GitUnavailableError extends DynametaError {}

/** On macOS and Windows, git's spelling of a name need not be the disk's. */
function keyOf(path: string): string {
  return process.platform === "linux" ? path : path.normalize("NFC").toLowerCase();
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

/** What git knows of the files below one directory, from one process. Paths are real ones. */
export class GitFiles {
  readonly tracked = new PathSet();
  /** Tracked, or not ignored. A repository inside this one is there without its files. */
  readonly visible = new PathSet();
  readonly #directory: string;
  readonly #environment: Environment;
  readonly #paths: string[] = [];
  readonly #modes = new Map<string, string>();
  #exportIgnored: ReadonlySet<string> | undefined;

  constructor(workTree: string, directory: string, environment: Environment) {
    this.#directory = directory;
    this.#environment = new Repository(workTree, { environment, noExec: false }).environment;
    const args = ["ls-files", "-z", "-t", "--stage", "--others", "--exclude-standard"];
    // Each line is `? PATH`, or `H MODE OBJECT STAGE<tab>PATH`.
    for (const line of this.#ask(args)) {
      const isTracked = !line.startsWith("?");
      const relative = line.slice(isTracked ? line.indexOf("\t") + 1 : 2);
      const path = this.#absolute(relative);
      this.#paths.push(relative);
      this.visible.add(path);
      if (!isTracked) continue;
      this.tracked.add(path);
      this.#modes.set(keyOf(path), line.slice(2, 8));
    }
  }

  isSubmodule(path: string): boolean {
    return this.#modes.get(keyOf(path)) === "160000";
  }

  /** By the index; `undefined` unless that has a regular file there. */
  isExecutable(path: string): boolean | undefined {
    const mode = this.#modes.get(keyOf(path));
    return mode?.startsWith("100") ? mode === "100755" : undefined;
  }

  /** Whether `git archive` would pass over this very file or directory. */
  isExportIgnored(path: string): boolean {
    this.#exportIgnored ??= this.#findExportIgnored();
    return this.#exportIgnored.has(keyOf(path));
  }

  #findExportIgnored(): Set<string> {
    // A directory's attribute is not inherited by its files, so each directory is asked about too.
    const paths = new Set(this.#paths);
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

  /** The fields of git's output, which `-z` separates. */
  #ask(args: readonly string[], input?: string): string[] {
    const message = `cannot ask git which files it tracks in ${this.#directory}`;
    const command = ["-C", this.#directory, "-c", "core.fsmonitor=", ...args];
    try {
      const result = runProgramSync("git", command, { env: this.#environment, input });
      if (result.status === 0) return result.stdout.split("\0").slice(0, -1);
      const notes = result.stderr.split("\n").filter(Boolean);
      throw new GitUnavailableError(message, { notes, help: "make `git status` work there" });
    } catch (error) {
      if (!(error instanceof MissingProgramError)) throw error;
      throw new GitUnavailableError(message, {
        notes: ["the program `git` was not found"],
        help: "install git, and make sure that it is on PATH",
      });
    }
  }
}

/** The repositories that a tree lies in. Each is asked once. */
export class Checkouts {
  /** The project's directory, or its workspace's if that is above it. */
  readonly home: string;
  readonly #environment: Environment;
  readonly #warn: Warn;
  readonly #listings = new Map<string, GitFiles | undefined>();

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
    if (this.#listings.has(directory)) return this.#listings.get(directory);
    let listing: GitFiles | undefined;
    try {
      listing = new GitFiles(workTree, directory, this.#environment);
    } catch (error) {
      if (!(error instanceof GitUnavailableError)) throw error;
      const notes = [...error.notes, "only the `.gitignore` files decide what is left out"];
      this.#warn(error.message, { notes, help: error.help });
    }
    this.#listings.set(directory, listing);
    return listing;
  }
}
