import {
  captureProgram,
  lastLines,
  type ProgramResult,
  type ProviderContext,
  quote,
} from "../../core/sdk.ts";
import { type Description, parseDescription } from "../../providers/git/description.ts";
import { UNSHALLOW } from "../../providers/git/nearest-tag.ts";
import type { GitStatus, Repository } from "../../providers/git/repository.ts";
import { shallowCommits } from "../../providers/git/work-tree.ts";

interface Described {
  /** `undefined` if the command failed, as it does when there is no tag. */
  readonly description: Description | undefined;
  readonly status: GitStatus;
  readonly stderr: string;
}

/** Runs a describe command as other tools would, but without letting git write its index. */
export async function describe(
  repository: Repository,
  command: readonly string[],
): Promise<Described> {
  const [result, status] = await Promise.all([run(repository, command), repository.status()]);
  if (result.status !== 0) return { description: undefined, status, stderr: result.stderr };
  const description = parseDescription(result.stdout.toString().trim());
  const dirty = isDirtyDescribe(command) ? status.dirty : description.dirty;
  return { description: { ...description, dirty }, status, stderr: result.stderr };
}

function isDirtyDescribe(command: readonly string[]): boolean {
  return command[0] === "git" && command.includes("describe") && command.includes("--dirty");
}

function run(repository: Repository, command: readonly string[]): Promise<ProgramResult> {
  const [program = "", ...args] = command;
  if (isDirtyDescribe(command)) return repository.attempt(args.filter((arg) => arg !== "--dirty"));
  if (program === "git") return repository.attempt(args);
  return captureProgram(program, args, {
    cwd: repository.top,
    environment: repository.environment,
    help: "install it, or correct the describe command",
  });
}

/** `git rev-list --count`. */
export async function countCommits(repository: Repository, ...args: string[]): Promise<number> {
  return Number(await repository.run(["rev-list", "--count", ...args]));
}

/** `distance` is `undefined` if no tag was found. */
export function isShallowPastTag(repository: Repository, distance: number | undefined): boolean {
  return distance !== 0 && shallowCommits(repository.top).size > 0;
}

/** Says so where `tool` would make a version up in silence, or count in a cut-off history. */
export function warnOfGuesses(
  { warn }: Pick<ProviderContext, "warn">,
  tool: string,
  repository: Repository,
  distance: number | undefined,
  stderr = "",
): void {
  const isShallow = isShallowPastTag(repository, distance);
  if (distance === undefined) {
    const where = isShallow ? "this shallow clone" : "the history";
    warn(`no version tag was found in ${where}, so the version is ${tool}'s guess`, {
      notes: lastLines(stderr),
      help: isShallow ? UNSHALLOW : "tag a release, as in `git tag v0.1.0`, or `git fetch --tags`",
    });
  } else if (isShallow) {
    warn("the repository is a shallow clone, so the distance from the tag may be wrong", {
      help: UNSHALLOW,
    });
  }
}

/** The value of the tool's setting `key` for a tree with no history, with a warning. */
export function fallbackVersion(
  { warn }: Pick<ProviderContext, "warn">,
  key: string,
  version: string | undefined,
  reason: string,
): string | undefined {
  if (version === undefined) return undefined;
  warn(`the version is \`${key}\`, ${quote(version)}`, {
    notes: [reason],
    help: "build from a git checkout or an sdist, or give the version with `-C version=X`",
  });
  return version;
}
