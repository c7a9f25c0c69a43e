import { type Location, lineAt, located, quote, type Source } from "../../core/sdk.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";
import { computedSource } from "./computed-source.ts";

export interface VersionPattern {
  readonly path: string;
  /** A Python regex, in which `^` and `$` match at each line. */
  readonly pattern: string;
  /** The name or number of the group that holds the version. */
  readonly group: string | number;
}

/** The first match in a file. The `regex` provider would prefer a group named `value`. */
export function versionPatternSource(
  tool: string,
  { path, pattern, group }: VersionPattern,
  location: Location,
): Source {
  return computedSource(tool, location, async (context) => {
    const text = await context.readText(path, path.endsWith(".py") ? "python" : "text");
    const match = located(location, () => new PythonRegex(pattern, "m").search(text));
    if (match === undefined) {
      throw context.error(`${quote(path)} has no version that matches ${quote(pattern)}`, {
        help: "correct `path` or `pattern`",
      });
    }
    const version = typeof group === "string" ? match.named.get(group) : match.groups[group];
    if (version === undefined) {
      throw context.error(`the pattern has no group ${quote(String(group))} that matched`, {
        help: `put the version in \`(${typeof group === "string" ? `?P<${group}>` : ""}...)\``,
      });
    }
    context.origin({ file: path, line: lineAt(text, match.start) });
    return version;
  });
}
