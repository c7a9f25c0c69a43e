import { spawnSync } from "node:child_process";
import { dirname, resolve } from "node:path";
import { codeOf, DynametaError, messageOf } from "../../core/diagnostics/diagnostic.ts";
import { killedError } from "../../core/process/supervise.ts";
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
  const result = spawnSync("git", ["-C", directory, "-c", "core.fsmonitor=", ...args], {
    env: new Repository(workTree, { environment, noExec: false }).environment,
    stdio: ["ignore", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
    windowsHide: true,
  });
  if (result.signal !== null) throw killedError("git", result.signal);
  if (result.status !== 0) {
    const isMissing = codeOf(result.error) === "ENOENT";
    const reason = result.error ? messageOf(result.error) : result.stderr.trim();
    throw new GitUnavailableError(`cannot ask git which files it tracks in ${directory}`, {
      notes: isMissing ? ["the program `git` was not found"] : reason.split("\n").filter(Boolean),
      help: isMissing
        ? "install git, and make sure that it is on PATH"
        : "make `git status` work there",
    });
  }
  const files = { tracked: new PathSet(), visible: new PathSet() };
  for (const line of result.stdout.split("\0").slice(0, -1)) {
    const path = resolve(directory, line.slice(2));
    files.visible.add(path);
    if (!line.startsWith("?")) files.tracked.add(path);
  }
  return files;
}
