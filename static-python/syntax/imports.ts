import { splitTokens, type Token } from "./tokens.ts";

/** One item of an `import` or `from ... import` statement. */
export interface Import {
  /** How many dots lead a relative import. */
  readonly level: number;
  readonly module: readonly string[];
  /** After `from`: the name that is taken, or `*`. */
  readonly member: string | undefined;
  readonly alias: string | undefined;
  /** The name that the item binds. */
  readonly binds: string;
}

/** The items of an import statement; none for any other line. */
export function readImports(tokens: readonly Token[]): Import[] {
  const keyword = tokens[0]?.text;
  if (keyword !== "import" && keyword !== "from") return [];
  const middle = tokens.findIndex((token) => token.text === "import");
  const origin = tokens.slice(1, Math.max(middle, 1));
  const firstName = origin.findIndex((token) => token.kind === "name");
  const level = firstName === -1 ? origin.length : firstName;
  const list = tokens.slice(middle + 1).filter(({ text }) => text !== "(" && text !== ")");
  const items = splitTokens(list, ",").filter((item) => item.length > 0);
  return items.map((item) => {
    const [taken = [], renamed] = splitTokens(item, "as");
    const alias = renamed?.[0]?.text;
    const first = taken[0]?.text ?? "";
    const binds = alias ?? first;
    return keyword === "import"
      ? { level, module: namesIn(taken), member: undefined, alias, binds }
      : { level, module: namesIn(origin), member: first, alias, binds };
  });
}

/** The dotted name of what an item binds: `os` for `import os.path`. */
export function boundPath({ module, member, alias, binds }: Import): string[] {
  return member === undefined && alias === undefined ? [binds] : module.concat(member ?? []);
}

function namesIn(tokens: readonly Token[]): string[] {
  return tokens.filter((token) => token.kind === "name").map((token) => token.text);
}
