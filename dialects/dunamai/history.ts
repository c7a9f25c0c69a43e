/** Where a checkout stands, as the library dunamai reads it from git. */

import { type ProviderContext, quote } from "../../core/sdk.ts";
import type { Repository } from "../../providers/git/repository.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";
import { countCommits, warnOfGuesses } from "../shared/git-describe.ts";
import type { DunamaiSettings } from "./settings.ts";

export interface Position {
  readonly epoch: string | undefined;
  readonly base: string;
  /** `rc` in `1.0rc2`, where 2 is the revision. */
  readonly stage: string | undefined;
  readonly revision: bigint | undefined;
  /** What the tag has after `+`. */
  readonly taggedMetadata: string | undefined;
  readonly distance: bigint;
  readonly commit: string;
  readonly dirty: boolean;
  /** Empty if HEAD is detached. */
  readonly branch: string;
  readonly date: Date;
}

type Context = ProviderContext<unknown>;
type Tag = { name: string; groups: ReadonlyMap<string, string | undefined> };

const VERSION = String.raw`(?:(?P<epoch>\d+)!)?(?P<base>\d+(?:\.\d+)*)(?:[-._]?(?P<stage>[a-zA-Z]+)[-._]?(?P<revision>\d+)?)?(?:\+(?P<tagged_metadata>.+))?$`;
const PRESETS = new Map([
  ["default", `^v${VERSION}`],
  ["default-unprefixed", `^v?${VERSION}`],
]);

export async function readPosition(
  repository: Repository,
  settings: DunamaiSettings,
  context: Context,
  tool: string,
): Promise<Position> {
  const length = settings["commit-length"];
  const id = settings["full-commit"] || length !== undefined ? "%H" : "%h";
  const [tag, head, { dirty, branch }] = await Promise.all([
    latestTag(repository, settings, context),
    repository.run(["log", "-1", "--no-show-signature", `--format=${id} %ct`, "HEAD", "--"]),
    repository.status({ countsUntracked: !settings["ignore-untracked"] }),
  ]);
  const distance = await countCommits(
    repository,
    tag ? `refs/tags/${tag.name}..HEAD` : "HEAD",
    "--",
  );
  warnOfGuesses(context, tool, repository, tag && distance);
  const [commit = "", seconds] = head.trim().split(" ");
  const stage = tag?.groups.get("stage");
  const revision = stage && tag?.groups.get("revision");
  if (revision && !/^\d+$/.test(revision)) {
    throw context.error(`the revision ${quote(revision)} of the tag is no number`, {
      help: "let the pattern's group `revision` match only digits",
    });
  }
  return {
    epoch: tag?.groups.get("epoch"),
    base: tag?.groups.get("base") ?? "0.0.0",
    stage,
    revision: revision ? BigInt(revision) : undefined,
    taggedMetadata: tag?.groups.get("tagged_metadata"),
    distance: BigInt(distance),
    commit: commit.slice(0, length),
    dirty,
    branch: branch === "HEAD" ? "" : branch,
    date: new Date(Number(seconds) * 1000),
  };
}

async function latestTag(
  repository: Repository,
  settings: DunamaiSettings,
  { error }: Context,
): Promise<Tag | undefined> {
  const { pattern = "default", "pattern-prefix": prefix = "" } = settings;
  const whole = PRESETS.get(pattern) ?? pattern;
  const regex = new PythonRegex(whole.replace("^", () => `^${prefix}`));
  if (!regex.groupNames.has("base")) {
    throw error(`the pattern ${quote(pattern)} has no group \`base\``, {
      help: "put the release number in `(?P<base>...)`, or use `default` or `default-unprefixed`",
    });
  }
  for (const name of await tagsInOrder(repository)) {
    const groups = regex.search(name)?.named;
    if (groups?.get("base") !== undefined) return { name, groups };
    if (!settings["latest-tag"]) continue;
    throw error(`\`latest-tag\` is set, but the latest tag, ${quote(name)}, holds no version`, {
      help: "tag a release, or correct `pattern`",
    });
  }
  if (!settings.strict) return undefined;
  throw error("`strict` is set, but no tag holds a version", {
    help: "tag a release, as in `git tag v0.1.0`, or `git fetch --tags`",
  });
}

/** In topological order, and of several on one commit the youngest first. */
async function tagsInOrder(repository: Repository): Promise<string[]> {
  const fields = "%(objectname) %(*objectname) %(refname:lstrip=2)";
  const [tags, history] = await Promise.all([
    repository.run(["for-each-ref", "--sort=-creatordate", `--format=${fields}`, "refs/tags"]),
    repository.run([
      ...["log", "--topo-order", "--simplify-by-decoration", "--decorate-refs=refs/tags/"],
      ...["--decorate=full", "--no-show-signature", "--format=%H%d", "HEAD", "--"],
    ]),
  ]);
  const byCommit = new Map<string, string[]>();
  for (const line of tags.split("\n")) {
    const [object = "", peeled, name = ""] = line.split(" ");
    byCommit.set(peeled || object, [...(byCommit.get(peeled || object) ?? []), name]);
  }
  return (history.match(/^\w+/gm) ?? []).flatMap((commit) => byCommit.get(commit) ?? []);
}
