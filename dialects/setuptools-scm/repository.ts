import { join } from "node:path";
import { quote, relativePosix, requireVersion, statIfExists } from "../../core/sdk.ts";
import { readCommits } from "../../providers/git/history.ts";
import { UNSHALLOW } from "../../providers/git/nearest-tag.ts";
import { Repository } from "../../providers/git/repository.ts";
import type { Revision } from "../../providers/git/revision.ts";
import { countCommits, describe, isShallowPastTag, warnOfGuesses } from "../shared/git-describe.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import type { ScmContext, ScmOptions } from "./options.ts";
import type { ScmTags } from "./tags.ts";

/** The revision that setuptools-scm would find in the work tree at `top`. */
export async function scmRevision(
  top: string,
  context: ScmContext,
  options: ScmOptions,
  tags: ScmTags,
): Promise<Revision> {
  const repository = new Repository(top, context);
  const needsDate = [options.version_scheme].flat()[0] === "calver-by-date";
  const command = await describeCommand(context, options);
  const [{ description, status, stderr }, commits] = await Promise.all([
    describe(repository, command),
    needsDate ? readCommits(repository, 1) : [],
  ]);
  const scope = scopePaths(top, context, options);
  await checkRepository(repository, description?.distance, context, options);
  warnOfGuesses(context, "setuptools-scm", repository, description?.distance, stderr);

  const tag = description
    ? tags.require(description.tag)
    : requireVersion(options.fallback_version || "0.0");
  if (status.commit === undefined) return { tag, distance: 0, dirty: true, branch: status.branch };
  const node = description
    ? description.node
    : `g${status.commit.slice(0, hasShortIds(context) ? 7 : undefined)}`;
  const known = { tag, node, branch: status.branch, date: commits[0]?.date };
  if (scope === undefined) {
    const distance = description?.distance ?? (await countCommits(repository, "HEAD", "--"));
    return { ...known, distance, dirty: (description ?? status).dirty };
  }
  const counting = `--${options.scm?.git?.distance_count ?? "full-history"}`;
  const range = description ? `refs/tags/${description.tag}..HEAD` : "HEAD";
  const [distance, { dirty }] = await Promise.all([
    countCommits(repository, counting, range, "--", ...scope),
    repository.status({ paths: scope }),
  ]);
  return { ...known, distance, dirty };
}

/** Before release 9, setuptools-scm lets git choose how much of a commit's id to write. */
function hasShortIds({ pyproject }: ScmContext): boolean {
  const isOurs = pyproject.get("build-system", "build-backend") === "dynameta";
  return !isOurs && isPinnedBelow(pyproject, "setuptools-scm", "9");
}

async function describeCommand(context: ScmContext, options: ScmOptions): Promise<string[]> {
  const command = options.scm?.git?.describe_command ?? options.git_describe_command;
  if (command === undefined) {
    const glob =
      (options.tag?.prefix ?? "") + (options.tag?.strict ? "*[0-9]*.*[0-9]*" : "*[0-9]*");
    const length = hasShortIds(context) ? [] : ["--abbrev=40"];
    return ["git", "describe", "--dirty", "--tags", "--long", ...length, `--match=${glob}`];
  }
  if (context.noExec) {
    throw context.error("--no-exec refuses to run the project's `describe_command`", {
      help: "drop --no-exec if you trust the project, or give the version with `-C version=X`",
    });
  }
  if (typeof command !== "string") return command;
  const { split } = await import("shlex");
  try {
    return split(command);
  } catch {
    throw context.error(`the describe command ${quote(command)} cannot be split into words`, {
      help: "close its quotes, or write it as a list",
    });
  }
}

/** The paths whose commits count, if `distance_scope` restricts them. */
function scopePaths(top: string, context: ScmContext, options: ScmOptions): string[] | undefined {
  const scope = options.scm?.git?.distance_scope ?? false;
  if (scope === false) return undefined;
  const project = relativePosix(top, context.root);
  if (project === "") {
    throw context.error("`distance_scope` is set, but the project is the whole repository", {
      help: "remove it",
    });
  }
  return [project, ...(scope === true ? [] : scope)];
}

/** `pre_parse`. Fetching would write to the repository, so `fetch_on_shallow` fails instead. */
async function checkRepository(
  repository: Repository,
  distance: number | undefined,
  context: ScmContext,
  options: ScmOptions,
): Promise<void> {
  const { pre_parse: check, distance_scope: scope } = options.scm?.git ?? {};
  const forbidding = scope ? "distance_scope" : /^(fail|fetch)_on_shallow$/.exec(check ?? "")?.[0];
  if (forbidding !== undefined && isShallowPastTag(repository, distance)) {
    throw context.error(`the repository is a shallow clone, which ${quote(forbidding)} forbids`, {
      help: UNSHALLOW,
    });
  }
  if (check !== "fail_on_missing_submodules") return;
  const missing = (await repository.submodules()).find(
    (path) => statIfExists(join(path, ".git")) === undefined,
  );
  if (missing !== undefined) {
    throw context.error(`the submodule ${quote(missing)} is not checked out`, {
      help: "run `git submodule update --init --recursive`",
    });
  }
}
