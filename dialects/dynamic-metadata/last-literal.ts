import { DynametaError, quote } from "../../core/sdk.ts";
import { readAssignment } from "../../static-python/syntax/bindings.ts";
import { literalValue, parseExpression } from "../../static-python/syntax/expression.ts";
import { Outline } from "../../static-python/syntax/outline.ts";
import { locate } from "../../static-python/syntax/tokens.ts";

/** The literal of the last plain assignment to `name` at the top of a module. */
export async function lastLiteral(text: string, file: string, name: string): Promise<unknown> {
  const outline = new Outline(text, file);
  for (const line of outline.mentions(name).toReversed()) {
    if (line.parent !== undefined || line.body !== undefined) continue;
    const assignment = readAssignment(outline.tokens(line));
    if (assignment === undefined || assignment.operator !== undefined) continue;
    if (!assignment.targets.some((target) => target.length === 1 && target[0]?.text === name)) {
      continue;
    }
    const value = literalValue(await parseExpression(outline, assignment.value));
    if (value !== undefined && value !== null) return value;
    throw new DynametaError(`the value of ${quote(name)} is not a literal text, list or table`, {
      location: locate(outline, line.start),
      help: "write it out, or use an `attr` source, which evaluates expressions",
    });
  }
  throw new DynametaError(`nothing is assigned to ${quote(name)} at the top of the module`, {
    location: { file },
    help: "correct `name` or `input`",
  });
}
