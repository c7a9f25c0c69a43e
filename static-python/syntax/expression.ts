import { readArgument } from "./calls.ts";
import { bracketItems, closingIndex, type SourceText, type Token } from "./tokens.ts";
import { atom, type Expression, unsupported } from "./tree.ts";

/** The syntax tree of the expression, or bare tuple, that `tokens` make. */
export async function parseExpression(
  source: SourceText,
  tokens: readonly Token[],
): Promise<Expression> {
  const first = tokens[0];
  if (first === undefined) return unsupported("an empty expression");
  // The usual `__version__ = "1.0"` is answered without the cost of loading the grammar.
  if (tokens.length === 1 && first.kind !== "operator" && first.inner === undefined) {
    return { ...atom(first.kind, first.text), start: first.start, end: first.end };
  }
  const { parseWithGrammar } = await import("./grammar.ts");
  const parsed = parseWithGrammar(source.text.slice(first.start, tokens.at(-1)?.end), first.start);
  return parsed.kind === "unsupported" ? ((await parseCall(source, tokens)) ?? parsed) : parsed;
}

/** A call, an argument at a time, so that one which the grammar rejects leaves the others. */
async function parseCall(
  source: SourceText,
  tokens: readonly Token[],
): Promise<Expression | undefined> {
  const open = tokens.findIndex(({ kind, text }) => kind !== "name" && text !== ".");
  const isCall =
    open > 0 && tokens[open]?.text === "(" && closingIndex(tokens, open) === tokens.length - 1;
  if (!isCall || tokens[0]?.depth !== 0) return undefined;
  const span = (part: readonly Token[]) => ({
    start: part[0]?.start ?? 0,
    end: part.at(-1)?.end ?? 0,
  });
  const positional: Expression[] = [];
  const keywords: [string | undefined, Expression][] = [];
  for (const { keyword, value } of bracketItems(tokens, open).map(readArgument)) {
    const parsed = { ...span(value), ...(await parseExpression(source, value)) };
    if (keyword === undefined) positional.push(parsed);
    else if (keyword === "*") positional.push({ kind: "starred", value: parsed });
    else keywords.push([keyword === "**" ? undefined : keyword, parsed]);
  }
  const callee = await parseExpression(source, tokens.slice(0, open));
  return { kind: "call", callee, positional, keywords, ...span(tokens) };
}

/** The plain data of an expression of literals alone, as `ast.literal_eval` has it, or `undefined`. */
export function literalValue(expression: Expression): unknown {
  switch (expression.kind) {
    case "constant":
      return typeof expression.value === "bigint" && expression.value <= Number.MAX_SAFE_INTEGER
        ? Number(expression.value)
        : expression.value;
    case "concatenation":
      return literalValues(expression.parts)?.join("");
    case "tuple":
    case "list":
      return literalValues(expression.items);
    case "dict": {
      const pairs = expression.entries.map(([key, value]) => key && literalValues([key, value]));
      const isKnown = pairs.every((pair) => typeof pair?.[0] === "string");
      return isKnown ? Object.fromEntries(pairs as [string, unknown][]) : undefined;
    }
    default:
      return undefined;
  }
}

function literalValues(expressions: readonly Expression[]): unknown[] | undefined {
  const values = expressions.map(literalValue);
  return values.includes(undefined) ? undefined : values;
}
