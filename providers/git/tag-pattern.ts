import { DynametaError, quote } from "../../core/sdk.ts";

/** The part of a tag that is its version, and what the match holds after it. */
export interface TagMatch {
  readonly version: string;
  readonly suffix: string;
}

export type TagPattern = (tag: string) => TagMatch | undefined;

/** What setuptools-scm and pdm-backend accept: `name-v1.2.3+suffix`, or any part with the number. */
export function lenientTagPattern(tag: string): TagMatch | undefined {
  const [, version, suffix = ""] = /^(?:[\p{L}\p{N}_-]+-)?(v?\d[^+]*)(\+.*)?$/iu.exec(tag) ?? [];
  return version === undefined ? undefined : { version, suffix };
}

/** A Python regex, matched from the tag's start. Its only group, or `version`, is the version. */
export async function compileTagPattern(pattern: string): Promise<TagPattern> {
  const { PythonRegex } = await import("../../static-python/patterns/regex.ts");
  const regex = new PythonRegex(pattern);
  const group = regex.groupCount === 1 ? 1 : regex.groupNames.get("version");
  if (group === undefined) {
    throw new DynametaError(`the tag pattern ${quote(pattern)} does not mark the version`, {
      help: "give it one group, or name a group `version`, as in `^release-(?P<version>.+)$`",
    });
  }
  return (tag) => {
    const groups = regex.match(tag)?.groups ?? [];
    const [whole = "", version] = [groups[0], groups[group]];
    if (!version) return undefined;
    return { version, suffix: whole.slice(whole.indexOf(version) + version.length) };
  };
}
