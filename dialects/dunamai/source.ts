/** uv-dynamic-versioning, which asks the library dunamai, in its default format. */

import * as v from "valibot";
import {
  defineProvider,
  type Location,
  type ProviderContext,
  quote,
  Source,
  type Table,
} from "../../core/sdk.ts";
import { Repository } from "../../providers/git/repository.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";
import { countCommits, fallbackVersion, warnOfGuesses } from "../shared/git-describe.ts";

const options = v.strictObject({
  vcs: v.optional(v.picklist(["any", "git"])),
  style: v.optional(v.literal("pep440")),
  pattern: v.optional(v.string(), "default"),
  "pattern-prefix": v.optional(v.string(), ""),
  bump: v.optional(v.boolean()),
  metadata: v.optional(v.boolean()),
  "fallback-version": v.optional(v.string()),
});

type Options = v.InferOutput<typeof options>;
type Context = ProviderContext<Options>;
type Groups = ReadonlyMap<string, string | undefined>;

const VERSION = String.raw`(?:(?P<epoch>\d+)!)?(?P<base>\d+(?:\.\d+)*)(?:[-._]?(?P<stage>[a-zA-Z]+)[-._]?(?P<revision>\d+)?)?(?:\+.+)?$`;
const PRESETS = new Map([
  ["default", `^v${VERSION}`],
  ["default-unprefixed", `^v?${VERSION}`],
]);

const provider = defineProvider({
  name: "uv-dynamic-versioning",
  options,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const bypass = context.environment.UV_DYNAMIC_VERSIONING_BYPASS;
    if (bypass) return bypass;
    const top = findWorkTree(context.root);
    if (top !== undefined) return versionIn(new Repository(top, context), context);
    const reason = "the project is in no git repository";
    const fallback = context.options["fallback-version"] || undefined;
    return (
      fallbackVersion(context, "fallback-version", fallback, reason) ?? context.nothing(reason)
    );
  },
});

/** `undefined` if `[tool.uv-dynamic-versioning]` holds a setting that is not read. */
export function dunamaiSource(table: Table, location: Location): Source | undefined {
  return v.is(options, table) ? new Source(provider, table, location) : undefined;
}

async function versionIn(repository: Repository, context: Context): Promise<string> {
  const tag = await latestTag(repository, context);
  const [distance, commit] = await Promise.all([
    countCommits(repository, tag ? `refs/tags/${tag.name}..HEAD` : "HEAD", "--"),
    repository.run(["rev-parse", "--short", "HEAD"]),
  ]);
  warnOfGuesses(context, "uv-dynamic-versioning", repository, tag && distance);
  const { bump = false, metadata = distance > 0 } = context.options;
  const version = format(tag?.groups ?? new Map(), BigInt(distance), bump);
  return metadata ? `${version}+${commit.trim()}` : version;
}

/** The first in topological order, and of several on one commit the youngest. */
async function latestTag(
  repository: Repository,
  { options: { pattern, "pattern-prefix": prefix }, error }: Context,
): Promise<{ name: string; groups: Groups } | undefined> {
  const whole = PRESETS.get(pattern) ?? pattern;
  const regex = new PythonRegex(whole.replace("^", () => `^${prefix}`));
  if (!regex.groupNames.has("base")) {
    throw error(`the pattern ${quote(pattern)} has no group \`base\``, {
      help: "put the release number in `(?P<base>...)`, or use `default` or `default-unprefixed`",
    });
  }
  const fields = "%(objectname) %(*objectname) %(refname:lstrip=2)";
  const [tags, history] = await Promise.all([
    repository.run(["for-each-ref", "--sort=-creatordate", `--format=${fields}`, "refs/tags"]),
    repository.run(["rev-list", "--topo-order", "--simplify-by-decoration", "HEAD", "--"]),
  ]);
  const byCommit = new Map<string, string[]>();
  for (const line of tags.split("\n")) {
    const [object = "", peeled, name = ""] = line.split(" ");
    const names = byCommit.get(peeled || object) ?? [];
    byCommit.set(peeled || object, names);
    names.push(name);
  }
  for (const name of history
    .trim()
    .split("\n")
    .flatMap((commit) => byCommit.get(commit) ?? [])) {
    const groups = regex.search(name)?.named;
    if (groups?.get("base") !== undefined) return { name, groups };
  }
  return undefined;
}

function format(groups: Groups, distance: bigint, bump: boolean): string {
  const [epoch, stage, written] = ["epoch", "stage", "revision"].map((name) => groups.get(name));
  let base = groups.get("base") ?? "0.0.0";
  let revision = written === undefined ? undefined : BigInt(written);
  if (bump && distance > 0) {
    if (stage === undefined) base = base.replace(/(?<!\d)\d+$/, (last) => `${BigInt(last) + 1n}`);
    else revision = (revision ?? 1n) + 1n;
  }
  const pre = stage === undefined || /^(post|dev)$/.test(stage) ? "" : `${stage}${revision ?? 0}`;
  let post = stage === "post" ? revision : undefined;
  let dev = stage === "dev" ? revision : undefined;
  if (distance > 0) {
    if (bump || post !== undefined || dev !== undefined) dev = (dev ?? 0n) + distance;
    else [post, dev] = [distance, 0n];
  }
  const part = (label: string, number?: bigint) => (number === undefined ? "" : label + number);
  return `${epoch ?? 0}!${base}${pre}${part(".post", post)}${part(".dev", dev)}`;
}
