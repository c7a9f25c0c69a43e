import { DynametaError, formatVersion, type Version } from "../../core/sdk.ts";
import type { Revision, SchemeContext } from "./revision.ts";

type DevTagRule = Pick<SchemeContext, "continuesDevTags">;

/** A development release of the version after the tag: its last number, plus one. */
export function guessNext(revision: Revision, context: DevTagRule): Version {
  const { tag } = revision;
  if (tag.dev !== undefined) return afterDevTag(revision, context);
  const dev = BigInt(revision.distance);
  if (tag.post !== undefined) return { ...tag, post: tag.post + 1n, dev };
  if (tag.pre !== undefined)
    return { ...tag, pre: { ...tag.pre, number: tag.pre.number + 1n }, dev };
  return { ...tag, release: incremented(tag.release), dev };
}

/** A tag such as `2.0.dev0` already names the next version. */
export function afterDevTag({ tag, distance }: Revision, context: DevTagRule): Version {
  if (tag.dev !== 0n && !context.continuesDevTags) {
    throw new DynametaError(`cannot count commits from the tag ${formatVersion(tag)}`, {
      help: "tag development releases as `.dev0` only, or use `version = { git = true }` in [tool.dynameta.dynamic], which counts on",
    });
  }
  return { ...tag, dev: (tag.dev ?? 0n) + BigInt(distance) };
}

const SEMVER_PARTS = { major: 1, minor: 2, patch: 3 };

/** A development release of the next major, minor or patch version. */
export function bumpSemver({ tag, distance }: Revision, part: keyof typeof SEMVER_PARTS): Version {
  const length = SEMVER_PARTS[part];
  const release =
    tag.dev === 0n && part !== "major"
      ? tag.release
      : incremented(padded(tag.release, length).slice(0, length));
  return { epoch: tag.epoch, release: padded(release, 3), dev: BigInt(distance) };
}

function incremented(release: readonly bigint[]): bigint[] {
  return release.map((number, index) => (index === release.length - 1 ? number + 1n : number));
}

function padded(release: readonly bigint[], length: number): bigint[] {
  return Array.from({ length: Math.max(length, release.length) }, (_, at) => release[at] ?? 0n);
}
