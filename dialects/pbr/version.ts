/** pbr's version: the last tag, raised as far as the `Sem-Ver:` lines of later commits ask. */

import {
  compareVersions,
  DynametaError,
  defineProvider,
  formatVersion,
  type Location,
  type ProviderContext,
  quote,
  Source,
  type Version,
} from "../../core/sdk.ts";
import { readCommits } from "../../providers/git/history.ts";
import type { Repository } from "../../providers/git/repository.ts";
import { setuptoolsProject } from "../setuptools/project.ts";
import { warnOfGuesses } from "../shared/git-describe.ts";
import { noHistory, repositoryOf } from "../shared/version-plugin.ts";

type Context = ProviderContext<{ target?: string | undefined }>;

interface LastTag {
  readonly name: string | undefined;
  readonly version: Version;
  /** pbr counts the lines that `git log` prints before the tag. */
  readonly distance: number;
}

const ZERO: Version = { epoch: 0n, release: [0n, 0n, 0n] };
const TAG = /^v*(\d+)(?:\.(\d+)(?:\.(\d+))?(?:(?:\.0?)?(a|b|rc)(\d+))?)?$/i;

const provider = defineProvider<Context["options"]>({
  name: "pbr",
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const given = context.environment.PBR_VERSION ?? context.environment.OSLO_PACKAGE_VERSION;
    if (given) return given;
    const repository = repositoryOf(context);
    if (repository === undefined) throw noHistory(context, "pbr");
    const version = await versionIn(repository, context);
    // pbr writes a pre-release as `1.2.0.0rc1`.
    return formatVersion(version.pre ? { ...version, release: [...version.release, 0n] } : version);
  },
  async generateFiles(context) {
    const [first] = (await setuptoolsProject(context).setupCfg()).get("files")?.values() ?? [];
    if (first === undefined) return [];
    context.warn("pbr's `[files]` section does not decide what dynameta packs", {
      location: first.location,
      help: "move its settings to `[options]`, or to `[tool.setuptools]`",
    });
    return [];
  },
});

/** `target` is the `version` of setup.cfg: the release that the commits since the tag lead to. */
export function pbrVersionSource(target: string | undefined, location: Location): Source {
  return new Source(provider, { target }, location);
}

async function versionIn(repository: Repository, context: Context): Promise<Version> {
  const { name, version, distance } = await lastTag(repository);
  warnOfGuesses(context, "pbr", repository, name === undefined ? undefined : distance);
  if (distance === 0) return version;
  const next = raised(version, await semVerWords(repository, name));
  const target = context.options.target ? readVersion(context.options.target) : next;
  if (target === undefined || compareVersions(next, target) > 0) {
    throw context.error(`the \`version\` in setup.cfg is not ${formatVersion(next)} or later`, {
      help: "pbr takes it for the coming release: raise it, or remove it",
    });
  }
  const dev = BigInt(distance);
  return compareVersions({ ...target, dev }, { ...next, dev }) > 0
    ? { ...target, dev }
    : { ...next, dev };
}

async function lastTag(repository: Repository): Promise<LastTag> {
  for (let window = 200; ; window *= 16) {
    const commits = await readCommits(repository, window);
    for (const [distance, { tags }] of commits.entries()) {
      const [highest] = tags
        .flatMap((name) => {
          const version = readVersion(name);
          return version === undefined ? [] : { name, version, distance };
        })
        .sort((a, b) => compareVersions(b.version, a.version));
      if (highest !== undefined) return highest;
    }
    if (commits.length < window) {
      return { name: undefined, version: ZERO, distance: Math.max(commits.length - 1, 0) };
    }
  }
}

/** `undefined` for a name that pbr passes over, such as `2023.1-eol`. */
function readVersion(name: string): Version | undefined {
  const match = TAG.exec(name.replaceAll("-", "."));
  if (match === null) {
    if (!/^v*\d+\b(.*\+|([.-](\d+\w*|(a|b|r[a-z]*|dev|post)\d+))*$)/i.test(name)) return undefined;
    throw new DynametaError(`\`version\` cannot be known without running pbr on ${quote(name)}`, {
      needsRunning: true,
      help: "tag releases as `1.2.3` or `1.2.3.0rc1`",
    });
  }
  const [, major, minor, patch, letter, number = "0"] = match;
  const pre = letter && {
    letter: letter.toLowerCase() as "a" | "b" | "rc",
    number: BigInt(number),
  };
  return {
    ...ZERO,
    release: [major, minor, patch].map((part) => BigInt(part ?? 0)),
    pre: pre || undefined,
  };
}

async function semVerWords(repository: Repository, tag: string | undefined): Promise<string[]> {
  // pbr asks git for such a tag with dots in place of its hyphens, and so gets no messages.
  if (tag?.includes("-")) return [];
  const range = tag === undefined ? "HEAD" : `refs/tags/${tag}..HEAD`;
  const messages = await repository.run(["log", "--no-show-signature", "--format=%B", range, "--"]);
  const lines = messages.toLowerCase().match(/(?<=^[ \t]*sem-ver:).*/gm) ?? [];
  return lines.flatMap((line) => line.split(",")).map((word) => word.trim());
}

function raised({ release, pre }: Version, words: readonly string[]): Version {
  const [major = 0n, minor = 0n, patch = 0n] = release;
  if (words.includes("api-break")) return { ...ZERO, release: [major + 1n, 0n, 0n] };
  if (words.includes("feature") || words.includes("deprecation")) {
    return { ...ZERO, release: [major, minor + 1n, 0n] };
  }
  if (pre !== undefined) return { ...ZERO, release, pre: { ...pre, number: pre.number + 1n } };
  return { ...ZERO, release: [major, minor, patch + 1n] };
}
