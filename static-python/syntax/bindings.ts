/** What a line assigns to, read from its tokens, so that it is known for every line. */

import { readImports } from "./imports.ts";
import type { Line } from "./outline.ts";
import { closingIndex, splitTokens, type Token, withInner } from "./tokens.ts";

export interface Assignment {
  readonly targets: readonly Token[][];
  /** The `+` of `+=`. */
  readonly operator: string | undefined;
  readonly value: readonly Token[];
}

const AUGMENTED = /^(\*\*|\/\/|<<|>>|[-+*/%&|^@])=$/;

/** Takes an assignment apart, without its annotation. A bare annotation is no assignment. */
export function readAssignment(tokens: readonly Token[]): Assignment | undefined {
  const augmented = tokens.find((token) => token.depth === 0 && AUGMENTED.test(token.text));
  const targets = splitTokens(tokens, augmented?.text ?? "=");
  const value = targets.pop();
  if (value === undefined || targets.length === 0) return undefined;
  return {
    targets: targets.map((target) => splitTokens(target, ":")[0] ?? []),
    operator: augmented?.text.slice(0, -1),
    value,
  };
}

/** The expressions that a line assigns to or deletes: `a`, `a.b`, `a[0]`, `(a, *b)`. */
export function targetsOf(line: Line, tokens: readonly Token[]): readonly Token[][] {
  if (line.keyword === "del") return [tokens.slice(1)];
  if (line.body === undefined) return readAssignment(tokens)?.targets ?? [];
  if (line.keyword === "for") {
    return [splitTokens(splitTokens(tokens, "for")[1] ?? [], "in")[0] ?? []];
  }
  return tokens.flatMap((token, index) =>
    token.text === "as" ? [targetAfter(tokens, index)] : [],
  );
}

/** The names that a line may bind or delete in its scope. A star import gives `*`. */
export function boundNames(line: Line, tokens: readonly Token[]): Set<string> {
  const names = new Set(readImports(tokens).map((item) => item.binds));
  const all = withInner(tokens);
  for (const [index, token] of all.entries()) {
    const isDefined = ["def", "class"].includes(all[index - 1]?.text ?? "");
    const isCaptured = line.parent?.keyword === "match";
    if (token.kind === "name" && (isDefined || isCaptured || all[index + 1]?.text === ":=")) {
      names.add(token.text);
    }
  }
  for (const target of targetsOf(line, tokens)) {
    for (const name of namesInTarget(target)) names.add(name);
  }
  return names;
}

/** The name that a `def` or `class` line gives. */
export function definedName(tokens: readonly Token[]): string {
  return tokens[tokens[0]?.text === "async" ? 2 : 1]?.text ?? "";
}

function targetAfter(tokens: readonly Token[], keyword: number): Token[] {
  const depth = tokens[keyword]?.depth ?? 0;
  const target: Token[] = [];
  for (let at = keyword + 1; at < tokens.length; at++) {
    const token = tokens[at];
    if (token === undefined || token.depth < depth) break;
    if (token.depth === depth && (token.text === "," || token.text === "as")) break;
    target.push(token);
  }
  return target;
}

/** Leaves out the names that are only read: all three in `a.b[c]`. */
function namesInTarget(tokens: readonly Token[]): string[] {
  const names: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    const following = tokens[at + 1]?.text;
    if (following === "[" || following === "(") {
      if (token?.kind === "name" || token?.text === "]" || token?.text === ")") {
        at = closingIndex(tokens, at + 1) - 1;
      }
    } else if (token?.kind === "name" && following !== "." && tokens[at - 1]?.text !== ".") {
      names.push(token.text);
    }
  }
  // `type Alias[T] = ...`
  if (tokens[0]?.text === "type" && tokens[1]?.kind === "name") names.push(tokens[1].text);
  return names;
}
