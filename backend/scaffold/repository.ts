/** What `new` and `init` ask of git. */

import { type SimpleGit, simpleGit } from "simple-git";
import { DynametaError, messageOf } from "../../core/diagnostics/diagnostic.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { normalizeName } from "../../core/standards/names.ts";
import { parseVersion } from "../../core/standards/version.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";

export interface Repository {
  /** The top of the work tree, if there is one. */
  readonly top: string | undefined;
  readonly author: { name?: string; email?: string } | undefined;
  /** The web address of the remote. */
  readonly url: string | undefined;
  /** What stands before the version in each tag that has one, such as `v` or `core/v`. */
  readonly tagPrefixes: readonly string[];
}

export function readRepository(place: Place): Promise<Repository> {
  const top = findWorkTree(place.directory);
  return withGit(place, async (git) => {
    const name = (await git.getConfig("user.name")).value;
    const email = (await git.getConfig("user.email")).value;
    const remotes = top === undefined ? [] : await git.getRemotes(true);
    const remote = remotes.find((each) => each.name === "origin") ?? remotes[0];
    const tags = top === undefined ? [] : (await git.tags()).all;
    // PEP 621 allows no comma in a name.
    const author = { ...(name && { name: name.replaceAll(",", "") }), ...(email && { email }) };
    return {
      top,
      author: name || email ? author : undefined,
      url: remote && webAddress(remote.refs.fetch),
      tagPrefixes: [...new Set(tags.flatMap(prefixOf))],
    };
  });
}

export async function createRepository(place: Place): Promise<void> {
  await withGit(place, (git) => git.init());
}

/** The source of the version for `name`, in the style of the repository's tags. */
export function gitSource({ tagPrefixes }: Repository, name: string, isAtTop: boolean): object {
  const ownerOf = (prefix: string): string => prefix.replace(/[-_/@]?v?$/, "");
  const [first = ""] = tagPrefixes;
  let prefix = tagPrefixes.find((each) => normalizeName(ownerOf(each)) === normalizeName(name));
  if (prefix === undefined && tagPrefixes.every((each) => ownerOf(each) !== "") && first !== "") {
    // Below the top, the tags that there are belong to other packages.
    prefix =
      isAtTop && tagPrefixes.length === 1 ? first : name + first.slice(ownerOf(first).length);
  }
  return { git: true, ...(prefix && { "tag-prefix": prefix }) };
}

function prefixOf(tag: string): string[] {
  const [, prefix = "", version = ""] = /^((?:.*?[-_/@])??v?)(\d+\.\d.*)$/.exec(tag) ?? [];
  return parseVersion(version) === undefined ? [] : [prefix];
}

/** Without any user or token that the remote's URL holds. */
function webAddress(remote: string): string | undefined {
  const url = remote.replace(/^[\w.-]+@([\w.-]+):\/?/, "ssh://$1/");
  if (!/^(https?|ssh|git):\/\//.test(url) || !URL.canParse(url)) return undefined;
  const { protocol, host, hostname, pathname } = new URL(url);
  const site = protocol.startsWith("http") ? `${protocol}//${host}` : `https://${hostname}`;
  return site + pathname.replace(/(\.git)?\/?$/, "");
}

async function withGit<T>(place: Place, action: (git: SimpleGit) => Promise<T>): Promise<T> {
  const binary = findProgram("git", place);
  if (binary === undefined) {
    throw new DynametaError("git is not on PATH", { help: "install git, and run this again" });
  }
  // simple-git refuses a path with a space, such as Git for Windows has, unless it is told not to.
  const unsafe = { allowUnsafeCustomBinary: true };
  // It hides git's variables, which is right for GIT_DIR but not for these.
  const allowEnvironment = ["GIT_CONFIG_GLOBAL", "GIT_CONFIG_SYSTEM", "GIT_CONFIG_NOSYSTEM"];
  try {
    return await action(simpleGit({ baseDir: place.directory, binary, unsafe, allowEnvironment }));
  } catch (error) {
    throw new DynametaError("git failed", {
      notes: messageOf(error).trim().split("\n"),
      help: "mend what git reports, and run this again",
    });
  }
}
