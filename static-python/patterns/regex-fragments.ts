/** Pieces of a JavaScript pattern, with what must be known of them to keep Python's meaning. */

export interface Fragment {
  readonly source: string;
  /** The fewest and the most characters that it can match. */
  readonly shortest: number;
  readonly longest: number;
  /** Whether it may try an empty match before a longer one, as `a*?` and `|a` do. */
  readonly prefersEmpty: boolean;
}

export interface Quantifier {
  readonly least: number;
  readonly most: number;
  readonly mode: "greedy" | "lazy" | "possessive";
}

export function character(source: string): Fragment {
  return { source, shortest: 1, longest: 1, prefersEmpty: false };
}

export function assertion(source: string): Fragment {
  return { source, shortest: 0, longest: 0, prefersEmpty: false };
}

export function sequence(items: readonly Fragment[]): Fragment {
  const shortest = items.reduce((sum, item) => sum + item.shortest, 0);
  return {
    source: items.map((item) => item.source).join(""),
    shortest,
    longest: items.reduce((sum, item) => sum + item.longest, 0),
    prefersEmpty: shortest === 0 && items.some((item) => item.prefersEmpty),
  };
}

export function alternation(branches: readonly Fragment[]): Fragment {
  const firstEmpty = branches.findIndex((branch) => branch.shortest === 0);
  const lastLonger = branches.findLastIndex((branch) => branch.longest > 0);
  return {
    source: `(?:${branches.map((branch) => branch.source).join("|")})`,
    shortest: Math.min(...branches.map((branch) => branch.shortest)),
    longest: Math.max(...branches.map((branch) => branch.longest)),
    prefersEmpty:
      (firstEmpty !== -1 && firstEmpty < lastLonger) ||
      branches.some((branch) => branch.prefersEmpty),
  };
}

/** JavaScript has no atomic groups, but it never backtracks into a lookahead. */
export function atomic(body: Fragment, groupName: string): Fragment {
  const source = `(?=(?<${groupName}>${body.source}))\\k<${groupName}>`;
  return { ...body, source, prefersEmpty: false };
}

export function repetition(body: Fragment, { least, most, mode }: Quantifier): Fragment {
  const isLazy = mode === "lazy";
  const longest = most === 0 || body.longest === 0 ? 0 : body.longest * most;
  const shortest = body.shortest * least;
  const count = `{${least},${Number.isFinite(most) ? most : ""}}${isLazy ? "?" : ""}`;
  // Unlike Python's, JavaScript's `?` refuses an empty match. An empty alternative does not.
  const optional = isLazy ? `(?:|${body.source})` : `(?:${body.source}|)`;
  return {
    source: least === 0 && most === 1 ? optional : `(?:${body.source})${count}`,
    shortest,
    longest,
    prefersEmpty: shortest === 0 && longest > 0 && (body.prefersEmpty || (isLazy && most > least)),
  };
}

/** `^`, `$`, `\A`, `\Z`, `\b` or `\B`. JavaScript's flag `m` is never set: it breaks at `\r` too. */
export function anchor(symbol: string, multiline: boolean, word: string): Fragment {
  switch (symbol) {
    case "^":
      return assertion(multiline ? "(?<=^|\\n)" : "^");
    case "$":
      return assertion(multiline ? "(?=\\n|$)" : "(?=\\n?$)");
    case "\\A":
      return assertion("^");
    case "\\b":
      return assertion(`(?:(?<=${word})(?!${word})|(?<!${word})(?=${word}))`);
    case "\\B":
      return assertion(`(?:(?<=${word})(?=${word})|(?<!${word})(?!${word}))`);
    default:
      return assertion("$");
  }
}
