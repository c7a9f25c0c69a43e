import * as v from "valibot";
import { DynametaError, formatVersion, type Version } from "../../core/sdk.ts";
import { afterDevTag, bumpSemver, guessNext } from "./bump.ts";
import { calverByDate } from "./calver.ts";
import { type Revision, type SchemeContext, timestamp } from "./revision.ts";
import { bumpByFragments } from "./towncrier.ts";

/** The public version of a revision that is not a clean checkout of its tag. */
type VersionScheme = (revision: Revision, context: SchemeContext) => Version | Promise<Version>;

/** The segments after `+`, or `undefined` to leave them to the next scheme of a list. */
type LocalScheme = (revision: Revision, context: SchemeContext) => string[] | undefined;

const VERSION_SCHEMES = {
  "guess-next-dev": guessNext,
  "no-guess-dev": noGuess,
  "post-release": postRelease,
  "only-version": ({ tag }) => tag,
  "semver-pep440": simplifiedSemver,
  "python-simplified-semver": simplifiedSemver,
  "semver-pep440-release-branch": releaseBranchSemver,
  "release-branch-semver": releaseBranchSemver,
  "calver-by-date": calverByDate,
  "towncrier-fragments": (revision, context) => bumpByFragments(revision, context, false),
  "towncrier-fragments-zerover": (revision, context) => bumpByFragments(revision, context, true),
} satisfies Record<string, VersionScheme>;

const LOCAL_SCHEMES = {
  "node-and-date": (revision, context) => nodeAndTime(revision, context, "YYYYMMDD".length),
  "node-and-timestamp": (revision, context) => nodeAndTime(revision, context, undefined),
  "dirty-tag": ({ dirty }) => (dirty ? ["dirty"] : []),
  "no-local-version": () => [],
  "no-local-version-strict": (revision) => refuseDirt(revision) ?? [],
  "fail-on-uncommitted-changes": refuseDirt,
} satisfies Record<string, LocalScheme>;

type VersionSchemeName = keyof typeof VERSION_SCHEMES;
type LocalSchemeName = keyof typeof LOCAL_SCHEMES;

export const versionSchemeName = v.picklist(Object.keys(VERSION_SCHEMES) as VersionSchemeName[]);
export const localSchemeName = v.picklist(Object.keys(LOCAL_SCHEMES) as LocalSchemeName[]);

export interface Schemes {
  readonly version?: VersionSchemeName | undefined;
  readonly local?: LocalSchemeName | readonly LocalSchemeName[] | undefined;
}

/** The version that setuptools-scm's schemes of these names give. */
export async function applySchemes(
  revision: Revision,
  { version = "guess-next-dev", local = "node-and-date" }: Schemes,
  context: SchemeContext,
): Promise<string> {
  const tag = { ...revision.tag, local: undefined };
  const isExact = revision.distance === 0 && !revision.dirty;
  const main = isExact ? tag : await VERSION_SCHEMES[version]({ ...revision, tag }, context);
  let added: string[] | undefined;
  for (const name of [local].flat()) added ??= LOCAL_SCHEMES[name](revision, context);
  const segments = new Set([...(revision.tag.local?.split(".") ?? []), ...(added ?? ["unknown"])]);
  return formatVersion({ ...main, local: [...segments].join(".") || undefined });
}

function noGuess(revision: Revision, context: SchemeContext): Version {
  const { tag, distance } = revision;
  if (tag.dev !== undefined) return afterDevTag(revision, context);
  if (tag.post !== undefined) throw noPostRelease(tag);
  return { ...tag, post: 1n, dev: BigInt(distance) };
}

function postRelease({ tag, distance }: Revision): Version {
  if (tag.post !== undefined || tag.dev !== undefined) throw noPostRelease(tag);
  return { ...tag, post: BigInt(distance) };
}

function noPostRelease(tag: Version): Error {
  return new DynametaError(`the tag ${formatVersion(tag)} cannot have a post-release`, {
    help: "tag a new release, or use the version scheme `guess-next-dev`",
  });
}

function simplifiedSemver(revision: Revision): Version {
  return bumpSemver(revision, revision.branch?.includes("feature") ? "minor" : "patch");
}

/** On a branch named after the tag's series, such as `stable/1.2`, a patch; elsewhere a minor. */
function releaseBranchSemver(revision: Revision, context: SchemeContext): Version {
  const series = (version = ""): string => version.split(".").slice(0, 2).join(".");
  const named = context.versionIn(revision.branch?.split("/").at(-1) ?? "")?.replace(/^v/, "");
  return series(named) === series(formatVersion(revision.tag))
    ? guessNext(revision, context)
    : bumpSemver(revision, "minor");
}

function nodeAndTime(
  { distance, dirty, node }: Revision,
  context: SchemeContext,
  digits: number | undefined,
): string[] {
  const commit = node !== undefined && (distance > 0 || dirty) ? [node.slice(0, 10)] : [];
  return dirty ? [...commit, `d${timestamp(context.now()).slice(0, digits)}`] : commit;
}

function refuseDirt({ dirty }: Revision): undefined {
  if (!dirty) return undefined;
  throw new DynametaError("the work tree has uncommitted changes, which the local scheme forbids", {
    help: "commit or stash them; `git status` lists them",
  });
}
