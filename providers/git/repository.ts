import { dirname, join } from "node:path";
import {
  captureProgram,
  DynametaError,
  type Environment,
  LIMITS,
  lastLines,
  limitError,
  type ProgramResult,
  quote,
} from "../../core/sdk.ts";
import { isWorkTree } from "./work-tree.ts";

/** Variables that point git at another repository, or change what arguments mean. Hooks set them. */
const REDIRECTING_VARIABLE =
  /^GIT_(DIR|COMMON_DIR|(IMPLICIT_)?WORK_TREE|(INDEX|GRAFT|SHALLOW)_FILE|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|NAMESPACE|CONFIG|(INTERNAL_SUPER_)?PREFIX|NO_REPLACE_OBJECTS|REPLACE_REF_BASE|\w+_PATHSPECS|TRACE\w*)$/i;

/** A file monitor is a program that the repository names, or a daemon that writes into it. */
const NO_FILE_MONITOR = ["-c", "core.fsmonitor="];

/** A partial clone fetches the objects that it lacks, by a command from its configuration. */
const NO_FETCHING = { GIT_NO_LAZY_FETCH: "1", GIT_ALLOW_PROTOCOL: "none" };

const PARTIAL_CLONE_KEYS = "^(remote\\..*\\.promisor|extensions\\.partialclone)$";

export interface GitStatus {
  /** `undefined` before the first commit. */
  readonly commit: string | undefined;
  /** `HEAD` if it is detached. */
  readonly branch: string;
  /** Whether a tracked file differs from the commit, or an untracked one exists that counts. */
  readonly dirty: boolean;
}

interface StatusScope {
  readonly paths?: readonly string[];
  readonly countsUntracked?: boolean;
}

export interface GitContext {
  readonly environment: Environment;
  /** Run no program that the repository's configuration names. */
  readonly noExec: boolean;
}

/** Reads one git repository, never another that the environment names, and leaves its index alone. */
export class Repository {
  /** The top of the work tree. */
  readonly top: string;
  /** For git, and for programs that will call it. */
  readonly environment: Environment;
  readonly #noExec: boolean;

  constructor(top: string, { environment, noExec }: GitContext) {
    this.top = top;
    this.#noExec = noExec;
    this.environment = {
      ...Object.fromEntries(
        Object.entries(environment).filter(([name]) => !REDIRECTING_VARIABLE.test(name)),
      ),
      // `--git-dir` would pin the repository too, but it skips git's check of the owner.
      GIT_CEILING_DIRECTORIES: dirname(top),
      GIT_OPTIONAL_LOCKS: "0",
      GIT_TERMINAL_PROMPT: "0",
      ...(noExec && NO_FETCHING),
      LC_ALL: "C",
    };
  }

  /** Git's output. Any failure is an error. */
  async run(args: readonly string[]): Promise<string> {
    const result = await this.attempt(args);
    if (result.status !== 0) throw await this.#failure(result);
    return result.stdout.toString();
  }

  /** Like `run`, but leaves the exit status to the caller. */
  attempt(args: readonly string[]): Promise<ProgramResult> {
    // `-C` rather than a working directory, where Windows would look for `git.exe` first.
    return captureProgram("git", ["-C", this.top, ...NO_FILE_MONITOR, ...args], {
      environment: this.environment,
      maxBytes: LIMITS.gitOutputBytes,
      help: "install git and put it on PATH, or give the version with `-C version=X`",
    });
  }

  async #failure({ stderr }: ProgramResult): Promise<DynametaError> {
    if (stderr.includes("safe.directory")) {
      return new DynametaError(`git refuses ${quote(this.top)}, because another user owns it`, {
        help: `if you trust it, run \`git config --global --add safe.directory ${shellWord(this.top)}\``,
      });
    }
    if ((await this.attempt(["config", "--get-regexp", PARTIAL_CLONE_KEYS])).status === 0) {
      const cause = this.#noExec ? "--no-exec does not let git" : "git could not";
      return new DynametaError(
        `the repository is a partial clone, and ${cause} fetch what it lacks`,
        {
          notes: lastLines(stderr),
          help: "run `git fetch --refetch --no-filter` where the remote can be reached, or give the version with `-C version=X`",
        },
      );
    }
    return new DynametaError(`git cannot read the repository at ${quote(this.top)}`, {
      notes: lastLines(stderr),
      help: "repair it or clone it again, or give the version with `-C version=X`",
    });
  }

  /** One process for three facts. Unlike `git describe --dirty`, it leaves the index alone. */
  async status({ paths = [], countsUntracked = false }: StatusScope = {}): Promise<GitStatus> {
    const output = await this.run([
      ...(this.#noExec ? await this.#flagsAgainstFilters(0) : []),
      ...["status", "--porcelain=v2", "--branch", "--no-ahead-behind"],
      ...(countsUntracked ? [] : ["--untracked-files=no"]),
      ...["--no-renames", "--", ...paths],
    ]);
    const branch = /^# branch\.head (.+)$/m.exec(output)?.[1];
    return {
      commit: /^# branch\.oid ([\da-f]+)$/m.exec(output)?.[1],
      branch: branch === undefined || branch === "(detached)" ? "HEAD" : branch,
      dirty: /^[12u?] /m.test(output),
    };
  }

  /** Whether `path`, from the top of the work tree, is in the index. */
  async tracks(path: string): Promise<boolean> {
    return (await this.run(["--literal-pathspecs", "ls-files", "--", path])) !== "";
  }

  /** The absolute paths of the submodules, checked out or not. */
  async submodules(): Promise<string[]> {
    // `core.worktree` may put the files somewhere else than `top`.
    const [index, workTree] = await Promise.all([
      this.run(["ls-files", "--stage", "--full-name", "-z", ":/"]),
      this.run(["rev-parse", "--show-toplevel"]),
    ]);
    return index
      .split("\0")
      .filter((entry) => entry.startsWith("160000 "))
      .map((entry) => join(workTree.slice(0, -1), entry.slice(entry.indexOf("\t") + 1)));
  }

  /** `git status` runs content filters, here and in submodules. No one switch turns them off. */
  async #flagsAgainstFilters(depth: number): Promise<string[]> {
    if (depth > LIMITS.includeDepth) throw limitError("nesting of submodules", LIMITS.includeDepth);
    const [keys, submodules] = await Promise.all([
      this.run(["config", "--list", "--name-only", "-z"]),
      this.submodules(),
    ]);
    const filters = keys.split("\0").filter((key) => key.startsWith("filter."));
    // `-c` cannot spell a key with `=`, and bytes that are not UTF-8 were lost in decoding.
    const unspellable =
      filters.find((key) => /[=\uFFFD]/.test(key)) ??
      submodules.find((path) => path.includes("\uFFFD"));
    if (unspellable !== undefined) {
      throw new DynametaError(`--no-exec cannot keep git from running ${quote(unspellable)}`, {
        help: "give the version with `-C version=X`",
      });
    }
    const flags = filters.flatMap((key) => ["-c", `${key}=`]);
    for (const path of submodules.filter(isWorkTree)) {
      const submodule = new Repository(path, { environment: this.environment, noExec: true });
      flags.push(...(await submodule.#flagsAgainstFilters(depth + 1)));
    }
    return flags;
  }
}

function shellWord(path: string): string {
  return /^[\w/.:-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}
