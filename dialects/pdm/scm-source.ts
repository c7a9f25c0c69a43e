import * as v from "valibot";
import {
  defineProvider,
  formatVersion,
  type Location,
  type ProviderContext,
  parseVersion,
  quote,
  requireVersion,
  Source,
  type Table,
} from "../../core/sdk.ts";
import { guessNext } from "../../providers/git/bump.ts";
import { Repository } from "../../providers/git/repository.ts";
import { type Revision, timestamp } from "../../providers/git/revision.ts";
import { compileTagPattern, lenientTagPattern } from "../../providers/git/tag-pattern.ts";
import { versionFile } from "../../providers/git/version-file.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import { countCommits, describe, fallbackVersion, warnOfGuesses } from "../shared/git-describe.ts";

const text = v.optional(v.string());

const options = v.strictObject({
  source: text,
  tag_regex: text,
  tag_filter: text,
  fallback_version: text,
  version_format: text,
  write_to: text,
  write_template: text,
});

type Context = ProviderContext<v.InferOutput<typeof options>>;

const provider = defineProvider({
  name: "pdm-scm",
  options,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const given = context.environment.PDM_BUILD_SCM_VERSION;
    if (given)
      return parseVersion(given)
        ? given
        : (fallBack(context, "PDM_BUILD_SCM_VERSION holds no version") ?? given);
    const top = findWorkTree(context.root);
    if (top === undefined) {
      if (await context.isDirectory(".hg")) {
        throw context.error("the project has `.hg`, and dynameta reads only git", {
          help: "give the version with `-C version=X` or PDM_BUILD_SCM_VERSION",
        });
      }
      const reason = "the project is in no git repository";
      return fallBack(context, reason) ?? context.nothing(reason);
    }
    if (context.options.version_format !== undefined) {
      throw context.error("`version` cannot be known without running `version_format`", {
        help: "give `version` a source in [tool.dynameta.dynamic], or set PDM_BUILD_SCM_VERSION",
      });
    }
    return versionIn(new Repository(top, context), context);
  },
  async generateFiles(context) {
    const { write_to: path, write_template: template = "{}\n" } = context.options;
    return path === undefined ? [] : [await versionFile(context, path, template)];
  },
});

/** The version that pdm-backend's `scm` source gives. `table` is `[tool.pdm.version]`. */
export function pdmScmSource(table: Table, location: Location): Source {
  return new Source(provider, table, location);
}

function fallBack(context: Context, reason: string): string | undefined {
  return fallbackVersion(context, "fallback_version", context.options.fallback_version, reason);
}

async function versionIn(repository: Repository, context: Context): Promise<string> {
  const match = `--match=${context.options.tag_filter || "*.*"}`;
  const command = ["git", "-c", "core.abbrev=auto", "describe", "--dirty", "--tags", "--long"];
  const { description, status, stderr } = await describe(repository, [...command, match]);
  warnOfGuesses(context, "pdm-backend", repository, description?.distance, stderr);
  // pdm-backend puts even its own `0.0` through the tag pattern.
  const tag = await readTag(description?.tag ?? "0.0", context);
  if (description !== undefined) return format({ ...description, tag }, description.distance === 0);
  if (status.commit === undefined) return format({ tag, distance: 0, dirty: status.dirty }, false);
  const distance = await countCommits(repository, "HEAD", "--");
  const node = `g${status.commit.slice(0, 7)}`;
  return format({ tag, distance, dirty: status.dirty, node }, false);
}

async function readTag(name: string, { options, warn }: Context): Promise<Revision["tag"]> {
  const pattern = options.tag_regex
    ? await compileTagPattern(options.tag_regex)
    : lenientTagPattern;
  const version = pattern(name)?.version;
  if (version === undefined) {
    warn(`the tag ${quote(name)} holds no version, so pdm-backend takes it for 0.0.0`, {
      help: "set `tag_filter` and `tag_regex` to fit the project's tags",
    });
  }
  return requireVersion(version ?? "0.0.0");
}

/** Unlike setuptools-scm, it keeps the tag's number on a dirty tree, and ignores SOURCE_DATE_EPOCH. */
function format(revision: Revision, isOnTag: boolean): string {
  const { tag, node, dirty } = revision;
  const next = isOnTag ? tag : guessNext(revision, { continuesDevTags: false });
  const local = [isOnTag ? tag.local : node, dirty && `d${timestamp(new Date()).slice(0, 8)}`];
  return formatVersion({ ...next, local: local.filter(Boolean).join(".") || undefined });
}
