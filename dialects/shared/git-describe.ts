import { captureProgram, lastLines, type ProgramResult } from "../../core/process/capture.ts";
import { DynametaError, type ProviderContext, quote } from "../../core/sdk.ts";
import { type Description, parseDescription } from "../../providers/git/description.ts";
import { UNSHALLOW } from "../../providers/git/nearest-tag.ts";
import type { GitStatus, Repository } from "../../providers/git/repository.ts";
import { shallowCommits } from "../../providers/git/work-tree.ts";

export interface Described {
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

export function isShallowPastTag(repository: Repository, { description }: Described): boolean {
  return description?.distance !== 0 && shallowCommits(repository.top).size > 0;
}

export function shallowError(setting: string): Error {
  return new DynametaError(`the repository is a shallow clone, which ${quote(setting)} forbids`, {
    help: UNSHALLOW,
  });
}

/** Says so where `tool` would make a version up in silence, or count in a cut-off history. */
export function warnOfGuesses(
  { warn }: Pick<ProviderContext, "warn">,
  tool: string,
  repository: Repository,
  described: Described,
): void {
  const isShallow = isShallowPastTag(repository, described);
  if (described.description === undefined) {
    const where = isShallow ? "this shallow clone" : "the history";
    warn(`no version tag was found in ${where}, so the version is ${tool}'s guess`, {
      notes: lastLines(described.stderr),
      help: isShallow ? UNSHALLOW : "tag a release, as in `git tag v0.1.0`, or `git fetch --tags`",
    });
  } else if (isShallow) {
    warn("the repository is a shallow clone, so the distance from the tag may be wrong", {
      help: UNSHALLOW,
    });
  }
}
