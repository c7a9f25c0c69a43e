import { readAssignment } from "./bindings.ts";
import { readImports } from "./imports.ts";
import type { Line, Outline } from "./outline.ts";
import { bracketItems, closingIndex, dottedNameEndingAt, type Token } from "./tokens.ts";

export interface Argument {
  /** The name before `=`, or `*` or `**`. A plain positional argument has none. */
  readonly keyword: string | undefined;
  readonly start: number;
  readonly value: readonly Token[];
}

export interface Call {
  readonly line: Line;
  /** The dotted name that is called. */
  readonly path: readonly string[];
  /** The offsets of the parentheses. */
  readonly open: number;
  readonly close: number;
  readonly arguments: readonly Argument[];
}

/** A mention that is neither a call, an import nor a plain alias. */
export interface OtherUse {
  readonly line: Line;
  readonly tokens: readonly Token[];
  /** The indexes, in `tokens`, of the first and last part of the dotted name. */
  readonly first: number;
  readonly last: number;
}

export interface Uses {
  readonly calls: Call[];
  readonly others: OtherUse[];
}

/** Where a module uses `name`: bare, as an attribute, or under an alias from `as` or `=`. */
export function findUses(outline: Outline, name: string): Uses {
  const uses: Uses = { calls: [], others: [] };
  const aliases = new Set([name]);
  for (const alias of aliases) {
    for (const line of outline.mentions(alias)) {
      const tokens = outline.tokens(line);
      const imports = readImports(tokens);
      const renamed = assignedAliases(tokens, alias);
      for (const item of imports) if (item.member === alias) aliases.add(item.binds);
      for (const other of renamed) aliases.add(other);
      if (imports.length === 0 && renamed.length === 0) addUses(uses, line, tokens, alias);
    }
  }
  uses.calls.sort((a, b) => a.open - b.open);
  return uses;
}

function assignedAliases(tokens: readonly Token[], name: string): string[] {
  const { targets = [], value = [] } = readAssignment(tokens) ?? {};
  const last = value.length - 1;
  if (value[last]?.text !== name || dottedNameEndingAt(value, last).first !== 0) return [];
  const arePlain = targets.every((target) => target.length === 1);
  return arePlain ? targets.flat().map((token) => token.text) : [];
}

function addUses(uses: Uses, line: Line, tokens: readonly Token[], name: string): void {
  for (const [last, token] of tokens.entries()) {
    const following = tokens[last + 1];
    const isDefined = ["def", "class"].includes(tokens[last - 1]?.text ?? "");
    if (token.text !== name || isDefined || following?.text === "=") continue;
    const { path, first } = dottedNameEndingAt(tokens, last);
    if (following?.text !== "(") {
      uses.others.push({ line, tokens, first, last });
      continue;
    }
    uses.calls.push({
      line,
      path,
      open: following.start,
      close: tokens[closingIndex(tokens, last + 1)]?.start ?? line.end,
      arguments: bracketItems(tokens, last + 1).map(readArgument),
    });
  }
}

export function readArgument(tokens: Token[]): Argument {
  const { text = "", start = 0 } = tokens[0] ?? {};
  if (text === "*" || text === "**") return { keyword: text, start, value: tokens.slice(1) };
  if (tokens[1]?.text === "=") return { keyword: text, start, value: tokens.slice(2) };
  return { keyword: undefined, start, value: tokens };
}
