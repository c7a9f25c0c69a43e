import { resolve } from "node:path";
import * as v from "valibot";
import { defineProvider, type ProviderContext, quote, relativePosix } from "../../core/sdk.ts";
import { readArchival } from "../../providers/git/archival.ts";
import type { Repository } from "../../providers/git/repository.ts";
import { formatPython } from "../../static-python/patterns/format.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";
import { countCommits, warnOfGuesses } from "../shared/git-describe.ts";
import { noHistory, repositoryOf } from "../shared/version-plugin.ts";

export const NAME = "setuptools-git-versioning";

/** The same settings take `module:function`, which is Python code. */
const regex = v.optional(
  v.pipe(
    v.string(),
    v.check((text) => !/^[\w.]+:\w+$/.test(text)),
  ),
);
/** `{timestamp}` is the local time of the build, which no second run gives again. */
const template = (fallback: string) =>
  v.optional(v.pipe(v.string(), v.excludes("{timestamp")), fallback);

export const schema = v.strictObject({
  enabled: v.optional(v.literal(true)),
  template: template("{tag}"),
  dev_template: template("{tag}.post{ccount}+git.{sha}"),
  dirty_template: template("{tag}.post{ccount}+git.{sha}.dirty"),
  starting_version: v.optional(v.string(), "0.0.1"),
  version_file: v.optional(v.string()),
  count_commits_from_version_file: v.optional(v.boolean()),
  sort_by: v.optional(v.string(), "creatordate"),
  tag_filter: regex,
  tag_formatter: regex,
  branch_formatter: regex,
});

type Context = ProviderContext<v.InferOutput<typeof schema>>;

interface Position {
  readonly tag: string;
  readonly count: number;
  readonly isPastTag: boolean;
  readonly commit: string;
  readonly branch: string;
  readonly dirty: boolean;
}

export const provider = defineProvider({
  name: NAME,
  options: schema,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const { version_file: file, count_commits_from_version_file: counts } = context.options;
    const archived = archivedPosition(context);
    if (archived !== undefined) return sanitized(render(archived, context));
    const written =
      file && (await context.exists(file)) ? (await context.readText(file)).trim() : "";
    if (written && !counts) return sanitized(written);
    const repository = repositoryOf(context);
    if (repository === undefined) throw noHistory(context, NAME);
    const position = await readPosition(repository, written, context);
    warnOfGuesses(context, NAME, repository, position?.count);
    return sanitized(position ? render(position, context) : context.options.starting_version);
  },
});

function archivedPosition(context: Context): Position | undefined {
  const { description, tags = [], commit = "" } = readArchival(context.root) ?? {};
  const name = description?.tag ?? tags[0];
  if (name === undefined) return undefined;
  const count = description?.distance ?? 0;
  const tag = extract("tag", name, context);
  return { tag, count, isPastTag: count > 0, commit, branch: "HEAD", dirty: false };
}

/** `written` is the version file's text, if any: it then stands for a tag on the file's last commit. */
async function readPosition(
  repository: Repository,
  written: string,
  context: Context,
): Promise<Position | undefined> {
  const { sort_by: order, tag_filter: filter, version_file: file = "" } = context.options;
  const { commit, branch, dirty } = await repository.status({ countsUntracked: true });
  if (commit === undefined) return undefined;
  const names = await repository.run([
    "tag",
    "--no-column",
    `--sort=-${order}`,
    "--merged",
    "HEAD",
  ]);
  const pattern = new PythonRegex(filter ?? "");
  const name = names.split("\n").find((each) => each !== "" && pattern.match(each));
  const count = name && (await countCommits(repository, `refs/tags/${name}..HEAD`, "--"));
  const status = { commit, branch, dirty };
  if (written === "") {
    if (name === undefined) return undefined;
    return {
      ...status,
      tag: extract("tag", name, context),
      count: Number(count),
      isPastTag: count !== 0,
    };
  }
  const path = relativePosix(repository.top, resolve(context.root, file));
  const changed = (await repository.run(["rev-list", "-1", "HEAD", "--", path])).trim();
  const since = changed === "" ? 0 : await countCommits(repository, `${changed}..HEAD`, "--");
  return { ...status, tag: written, count: since, isPastTag: count !== 0 && changed !== "" };
}

function render(position: Position, context: Context): string {
  const { options } = context;
  const { tag, count, commit } = position;
  const clean = position.isPastTag ? options.dev_template : options.template;
  const named = {
    ...{ tag, ccount: BigInt(count), sha: commit.slice(0, 8), full_sha: commit },
    branch: extract("branch", position.branch, context),
  };
  return formatPython(withVariables(position.dirty ? options.dirty_template : clean, context), {
    named,
  });
}

/** `{env:NAME}` and `{env:NAME:default}`, where the default may be another field. */
function withVariables(text: string, context: Context): string {
  return text.replace(/\{env:([^:}]+):?([^}]+\}*)?\}/g, (_, name: string, fallback = "UNKNOWN") => {
    const value = context.env(name);
    return value ?? (fallback.toUpperCase() === "IGNORE" ? "" : withVariables(fallback, context));
  });
}

function extract(group: "tag" | "branch", name: string, { options, error }: Context): string {
  const pattern = options[`${group}_formatter`];
  const part =
    pattern === undefined ? name : new PythonRegex(pattern).match(name)?.named.get(group);
  if (part !== undefined) return part;
  throw error(`\`${group}_formatter\` does not match the ${group} ${quote(name)}`, {
    help: `correct the pattern, which needs a group \`(?P<${group}>...)\``,
  });
}

/** Every run of characters that a version cannot hold becomes a dot. */
function sanitized(version: string): string {
  const [main = "", ...local] = version.split("+");
  const parts = local.length > 0 ? [main, local.join("+")] : [main];
  return parts
    .map((part) => part.replace(/[^\w!]+/g, "."))
    .join("+")
    .replace(/\.+$/, "");
}
