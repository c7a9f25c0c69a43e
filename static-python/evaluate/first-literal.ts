import { type ProviderContext, quote } from "../../core/sdk.ts";
import { boundNames, readAssignment } from "../syntax/bindings.ts";
import { literalValue, parseExpression } from "../syntax/expression.ts";
import { enclosingScopes, type Line, type Outline } from "../syntax/outline.ts";
import { locate } from "../syntax/tokens.ts";

export interface TopAssignment {
  readonly line: Line;
  /** `undefined` unless it is a literal. */
  readonly value: unknown;
}

/** The plain assignments to `name` outside any block: all that setuptools and flit look at first. */
export async function* topAssignments(
  outline: Outline,
  name: string,
): AsyncGenerator<TopAssignment> {
  for (const line of outline.mentions(name)) {
    if (line.parent !== undefined || line.body !== undefined) continue;
    const { targets = [], operator, value = [] } = readAssignment(outline.tokens(line)) ?? {};
    const isTarget = targets.some(([first, second]) => first?.text === name && !second);
    if (!isTarget || operator !== undefined) continue;
    yield { line, value: literalValue(await parseExpression(outline, value)) };
  }
}

/** Takes the value of `assignment` as `tool` does, with a warning if Python might see another. */
export function takeLiteral(
  context: ProviderContext<unknown>,
  outline: Outline,
  { line, value }: TopAssignment,
  { name, tool }: { name: string; tool: string },
): unknown {
  context.origin(locate(outline, line.start));
  const later = outline.mentions(name).find((other) => {
    if (other.start <= line.start || enclosingScopes(other).length > 0) return false;
    return boundNames(other, outline.tokens(other)).has(name);
  });
  if (later !== undefined) {
    context.warn(`${quote(name)} is assigned again here, but ${tool} takes its first value`, {
      location: locate(outline, later.start),
      help: "assign it once, so that the metadata and the module agree",
    });
  }
  return value;
}
