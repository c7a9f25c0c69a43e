import { anchored, hasWildcard, translateWildcards } from "../../core/files/wildcard.ts";

/** Python's `fnmatch`: a wildcard matches `/` too. */
export function nameMatcher(patterns: readonly string[]): (name: string) => boolean {
  const expressions = patterns.map((pattern) => anchored(translateWildcards(pattern, ".")));
  return (name) => expressions.some((expression) => expression.test(name));
}

/** A pattern for `/`-separated paths, in which `**` stands for any number of directories. */
export class Glob {
  /** The leading directories that hold no wildcard. A search starts there. */
  readonly prefix: string;
  /** The one path that matches, if there is no wildcard at all. */
  readonly path: string | undefined;
  readonly #rest: readonly (RegExp | "**")[];
  readonly #whole: RegExp;

  /** With `skipHidden`, a wildcard does not match a leading dot. */
  constructor(pattern: string, { skipHidden = false } = {}) {
    const parts = pattern
      .split("/")
      .filter(
        (part, index, all) => !/^\.?$/.test(part) && !(part === "**" && all[index + 1] === part),
      );
    if (parts.at(-1) === "**") parts.push("*");
    const visible = skipHidden ? "(?!\\.)" : "";
    const sourceOf = (part: string, index: number): string =>
      (part.startsWith(".") ? "" : visible) + translateWildcards(part, "[^/]", index);
    const fixed = parts.findIndex((part, index) => hasWildcard(part) || index === parts.length - 1);
    this.path = hasWildcard(pattern) ? undefined : pattern;
    this.prefix = parts.slice(0, fixed).join("/");
    this.#rest = parts
      .slice(fixed, -1)
      .map((part) => (part === "**" ? part : anchored(sourceOf(part, 0))));
    const sources = parts.map((part, index) =>
      part === "**" ? `(?:${visible}[^/]+/)*` : `${sourceOf(part, index)}/`,
    );
    this.#whole = anchored(sources.join("").slice(0, -1));
  }

  matches(path: string): boolean {
    return this.#whole.test(path);
  }

  /** Whether a match may lie in `directory`, which is relative to `prefix`. */
  reaches(directory: string): boolean {
    for (const [index, name] of directory.split("/").entries()) {
      const part = this.#rest[index];
      if (part === "**") return true;
      if (!part?.test(name)) return false;
    }
    return true;
  }
}
