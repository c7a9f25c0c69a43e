import { DynametaError, parseVersion, quote, type Version } from "../../core/sdk.ts";
import {
  compileTagPattern,
  lenientTagPattern,
  type TagPattern,
} from "../../providers/git/tag-pattern.ts";
import type { ScmOptions } from "./options.ts";

/** Reads tags as setuptools-scm does. */
export interface ScmTags {
  readonly match: TagPattern;
  read(name: string): Version | undefined;
  /** `read`, for the tag that git chose: setuptools-scm tries no other. */
  require(name: string): Version;
}

export async function scmTags(options: ScmOptions): Promise<ScmTags> {
  const prefix = options.tag?.prefix ?? "";
  const regex = options.tag?.regex || options.tag_regex;
  const pattern = regex ? await compileTagPattern(regex) : lenientTagPattern;
  const match: TagPattern = (name) =>
    pattern(name.startsWith(prefix) ? name.slice(prefix.length) : name);

  function read(name: string): Version | undefined {
    const { version = "", suffix = "" } = match(name) ?? {};
    const bare = parseVersion(version);
    return bare && (parseVersion(version + suffix) ?? bare);
  }

  return {
    match,
    read,
    require(name) {
      const version = read(name);
      if (version !== undefined) return version;
      throw new DynametaError(`the nearest tag, ${quote(name)}, holds no version`, {
        help: "set `tag.prefix` or `tag.regex`, or use `version = { git = true }` in [tool.dynameta.dynamic], which skips such tags",
      });
    },
  };
}
