/** Shell wildcards, as Python's `fnmatch` and `glob` and Rust's `glob` read them. */

const TOKENS = /\*+|\?|\[(?:!.|[^!])[^\]]*\]|./gsu;

export function hasWildcard(text: string): boolean {
  return /[*?[]/.test(text);
}

/** Python's `fnmatch`: a wildcard matches `/` too. */
export function nameMatcher(patterns: readonly string[]): (name: string) => boolean {
  const expressions = patterns.map((pattern) => anchored(translate(pattern, ".")));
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
    const sourceOf = (part: string): string =>
      (part.startsWith(".") ? "" : visible) + translate(part, "[^/]");
    const fixed = parts.findIndex((part, index) => hasWildcard(part) || index === parts.length - 1);
    this.path = hasWildcard(pattern) ? undefined : pattern;
    this.prefix = parts.slice(0, fixed).join("/");
    this.#rest = parts
      .slice(fixed, -1)
      .map((part) => (part === "**" ? part : anchored(sourceOf(part))));
    const sources = parts.map((part) =>
      part === "**" ? `(?:${visible}[^/]+/)*` : `${sourceOf(part)}/`,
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

function anchored(source: string): RegExp {
  return new RegExp(`^${source}$`, "su");
}

function translate(pattern: string, anyCharacter: string): string {
  return pattern.replace(TOKENS, (token) => {
    if (token.startsWith("*")) return `${anyCharacter}*`;
    if (token === "?") return anyCharacter;
    if (token.startsWith("[") && token.length > 1)
      return `(?=${anyCharacter})${translateSet(token)}`;
    return literal(token);
  });
}

function translateSet(token: string): string {
  const isNegated = token[1] === "!";
  const members = token
    .slice(isNegated ? 2 : 1, -1)
    .replace(/(.)(?:-(.))?/gsu, (_match, first: string, last: string | undefined) => {
      if (last === undefined) return literal(first);
      // A range that runs backwards is empty in Python, and an error in JavaScript.
      return first <= last ? `${literal(first)}-${literal(last)}` : "";
    });
  return `[${isNegated ? "^" : ""}${members}]`;
}

function literal(character: string): string {
  return /\w/.test(character) ? character : `\\u{${character.codePointAt(0)?.toString(16)}}`;
}
