/** Shell wildcards, as Python's `fnmatch` and `glob` and Rust's `glob` read them. */

import { LIMITS, limitError } from "../limits.ts";

const TOKENS = /\*+|\?|\[(?:!.|[^!])[^\]]*\]|./gsu;

export function hasWildcard(text: string): boolean {
  return /[*?[]/.test(text);
}

/** Python's `fnmatch`: a wildcard matches `/` too. */
export function nameMatcher(patterns: readonly string[]): (name: string) => boolean {
  const expressions = patterns.map((pattern) => anchored(translateWildcards(pattern, ".")));
  return (name) => expressions.some((expression) => expression.test(name));
}

export function anchored(source: string): RegExp {
  return new RegExp(`^${source}$`, "su");
}

/** A regular expression's source, for `anchored`. Sources that are joined need an `id` each. */
export function translateWildcards(pattern: string, anyCharacter: string, id = 0): string {
  if (pattern.length > LIMITS.regexLength) {
    throw limitError("the length of a pattern", LIMITS.regexLength);
  }
  const pieces = [""];
  for (const [token] of pattern.matchAll(TOKENS)) {
    if (token.startsWith("*")) pieces.push("");
    else pieces[pieces.length - 1] += translateToken(token, anyCharacter);
  }
  return pieces
    .map((piece, index) => {
      if (index === 0) return piece;
      if (index === pieces.length - 1) return `${anyCharacter}*${piece}`;
      // The first place of a piece between two stars is as good as any, so no other is tried:
      // `*a*a*a*a*a*b` would otherwise take exponential time.
      const group = `piece${id}_${index}`;
      return `(?=(?<${group}>${anyCharacter}*?${piece}))\\k<${group}>`;
    })
    .join("");
}

function translateToken(token: string, anyCharacter: string): string {
  if (token === "?") return anyCharacter;
  const isSet = token.startsWith("[") && token.length > 1;
  return isSet ? `(?=${anyCharacter})${translateSet(token)}` : literal(token);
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
