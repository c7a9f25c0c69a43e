import { compareVersions, DynametaError, type Version } from "../../core/sdk.ts";
import { type Commit, History, readCommits } from "./history.ts";
import type { Repository } from "./repository.ts";
import { shallowCommits } from "./work-tree.ts";

/** The version that a tag's name stands for, if it is one of the project's. */
export type TagReader = (name: string) => Version | undefined;

export interface NearestTag {
  readonly tag: Version;
  readonly distance: number;
  readonly head: Commit;
}

const FIRST_WINDOW = 100;
const WINDOW_GROWTH = 16;
/** Tags on unrelated branches that are compared. `git describe` stops at ten too. */
const CANDIDATES = 10;

export const UNSHALLOW =
  "run `git fetch --unshallow --tags`; in GitHub Actions, give checkout `fetch-depth: 0`";

/**
 * The version tag with the fewest commits between it and HEAD. `git describe` cannot serve: it
 * filters by glob only, picks any one of a commit's tags, and miscounts in a shallow clone.
 */
export async function findNearestTag(
  repository: Repository,
  readTag: TagReader,
): Promise<NearestTag | undefined> {
  const shallow = shallowCommits(repository.top);
  const versionOf = (commit: Commit): Version | undefined => highestTag(commit.tags, readTag);
  for (let window = FIRST_WINDOW; ; window *= WINDOW_GROWTH) {
    const commits = await readCommits(repository, window);
    const head = commits[0];
    if (head === undefined) return undefined;
    const history = new History(commits, shallow);
    const candidates = history.latest((commit) => versionOf(commit) !== undefined);
    const compared = candidates.slice(0, CANDIDATES);
    const measured = compared.flatMap((commit) => {
      const [tag, distance] = [versionOf(commit), history.distanceFrom(commit)];
      return tag === undefined || distance === undefined ? [] : { tag, distance, head };
    });
    if (history.isComplete || (measured.length > 0 && measured.length === compared.length)) {
      return measured.sort((a, b) => a.distance - b.distance || compareVersions(b.tag, a.tag))[0];
    }
    if (commits.length < window) {
      const hidden =
        candidates.length === 0 ? "any version tag" : "how many commits follow the version tag";
      throw new DynametaError(`the repository is a shallow clone, which hides ${hidden}`, {
        help: UNSHALLOW,
      });
    }
  }
}

export function highestTag(names: readonly string[], readTag: TagReader): Version | undefined {
  let highest: Version | undefined;
  for (const name of names) {
    const version = readTag(name);
    if (version === undefined) continue;
    // Of `v4.1` and `v4.1.0`, which are equal, the first is usually a moving alias.
    const order =
      highest === undefined
        ? 1
        : compareVersions(version, highest) || version.release.length - highest.release.length;
    if (order > 0) highest = version;
  }
  return highest;
}
