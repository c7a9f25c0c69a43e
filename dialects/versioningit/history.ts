/** versioningit's `vcs` step. */

import { type ProviderContext, quote, relativePosix } from "../../core/sdk.ts";
import { parseDescription } from "../../providers/git/description.ts";
import { countCommits, describe, warnOfGuesses } from "../shared/git-describe.ts";
import { repositoryOf } from "../shared/version-plugin.ts";
import type { Settings } from "./settings.ts";

export interface Position {
  readonly tag: string;
  readonly distance: number;
  readonly dirty: boolean;
  /** The rest of what a format may name. */
  readonly fields: Record<string, string | Date | null>;
}

type Context = ProviderContext<Settings>;

/** The position, or the reason why there is none. */
export async function readPosition(context: Context): Promise<Position | string> {
  const { vcs } = context.options;
  const repository = repositoryOf(context);
  if (
    !repository ||
    !(await repository.tracks(relativePosix(repository.top, context.root) || "."))
  ) {
    return archivedPosition(vcs["describe-subst"]) ?? "no git repository tracks the project";
  }
  const command = ["git", "describe", "--long", "--dirty", ...describeFlags(context)];
  const { description, status, stderr } = await describe(repository, command);
  if (status.commit === undefined) return "there is no commit yet";
  const tag = description?.tag ?? vcs["default-tag"];
  if (tag === undefined) return "it finds no tag";
  warnOfGuesses(context, "versioningit", repository, description?.distance, stderr);
  const head = await repository.run(["log", "-1", "--no-show-signature", "--format=%h %at %ct"]);
  const [short = "", authored, committed] = head.trim().split(" ");
  return {
    tag,
    // `default-tag` stands on the first commit.
    distance: description?.distance ?? (await countCommits(repository, "HEAD", "--")) - 1,
    dirty: status.dirty,
    fields: {
      rev: short,
      revision: status.commit,
      branch: status.branch === "HEAD" ? null : status.branch.replace(/[^A-Za-z0-9.]/gu, "."),
      author_date: new Date(Number(authored) * 1000),
      committer_date: new Date(Number(committed) * 1000),
    },
  };
}

/** `git archive` has replaced the placeholder in `describe-subst` by a description. */
function archivedPosition(substituted: string | undefined): Position | undefined {
  if (!substituted || /^(\$Format|%\(describe)/.test(substituted)) return undefined;
  const { tag, distance, node = "g0000000" } = parseDescription(substituted);
  return { tag, distance, dirty: false, fields: { rev: node.slice(1), branch: null } };
}

function describeFlags({ options: { vcs }, error }: Context): string[] {
  if (vcs.method !== "git-archive") {
    const matches = vcs.match.map((glob) => `--match=${glob}`);
    return ["--tags", ...matches, ...vcs.exclude.map((glob) => `--exclude=${glob}`)];
  }
  const placeholder = vcs["describe-subst"] ?? "";
  const match = /^\$Format:%\(describe(?::(.*))?\)\$$/.exec(placeholder);
  const options = match?.[1]?.split(",").filter(Boolean) ?? [];
  if (match === null || !options.every((option) => /^(tags($|=)|(match|exclude)=.)/.test(option))) {
    throw error(`\`describe-subst\` is ${quote(placeholder)}, which versioningit does not take`, {
      help: "write it as `$Format:%(describe:tags,match=v*)$`",
    });
  }
  return options.flatMap((option) => {
    if (!option.startsWith("tags")) return `--${option}`;
    return /^tags(=(yes|on|true|1))?$/i.test(option) ? "--tags" : [];
  });
}
