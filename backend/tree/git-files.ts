import { dirname, resolve } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { MissingProgramError, runProgramSync } from "../../core/process/start.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { Repository } from "../../providers/git/repository.ts";

/** Git is missing, or refuses the repository. */
export class GitUnavailableError extends DynametaError {}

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

/** On macOS and Windows, git's spelling of a name need not be the disk's. */
function keyOf(path: string): string {
  return process.platform === "linux" ? path : path.normalize("NFC").toLowerCase();
}

export interface GitFiles {
  readonly tracked: PathSet;
  /** Tracked, or not ignored. A repository inside this one is there without its files. */
  readonly visible: PathSet;
}

/** What git knows of the files below `directory`, from one process. */
export function listGitFiles(
  workTree: string,
  directory: string,
  environment: Environment,
): GitFiles {
  const args = ["ls-files", "-z", "-t", "--cached", "--others", "--exclude-standard"];
  const output = askGit(workTree, directory, args, environment);
  const files = { tracked: new PathSet(), visible: new PathSet() };
  for (const line of output.split("\0").slice(0, -1)) {
    const path = resolve(directory, line.slice(2));
    files.visible.add(path);
    if (!line.startsWith("?")) files.tracked.add(path);
  }
  return files;
}

function askGit(
  workTree: string,
  directory: string,
  args: readonly string[],
  environment: Environment,
): string {
  const message = `cannot ask git which files it tracks in ${directory}`;
  const { environment: env } = new Repository(workTree, { environment, noExec: false });
  try {
    const result = runProgramSync("git", ["-C", directory, "-c", "core.fsmonitor=", ...args], {
      env,
    });
    if (result.status === 0) return result.stdout;
    const notes = result.stderr.split("\n").filter(Boolean);
    throw new GitUnavailableError(message, { notes, help: "make `git status` work there" });
  } catch (error) {
    if (!(error instanceof MissingProgramError)) throw error;
    const notes = ["the program `git` was not found"];
    throw new GitUnavailableError(message, {
      notes,
      help: "install git, and make sure that it is on PATH",
    });
  }
}
