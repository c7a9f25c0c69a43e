/** Blocks of a script that may or may not run. */

import type { Frame, RunBlock } from "../evaluate/frame.ts";
import { asDoubt, keepUncertain } from "../evaluate/imports.ts";
import { definedName } from "../syntax/bindings.ts";
import { findUses } from "../syntax/calls.ts";
import { enclosingScopes, type Line, type Outline, opensScope } from "../syntax/outline.ts";
import { endsInExit, forgetLines, forgetStatements, runningLines } from "./forget.ts";

const leading = new WeakMap<Outline, Set<Line>>();

/**
 * Runs each of the clauses that may call the entry as if it were the one taken, to see those calls.
 * Returns `error`, for the caller to throw: the statement as a whole is still not known.
 */
export async function enterUnknown(
  clauses: readonly Line[],
  error: unknown,
  frame: Frame,
  run: RunBlock,
): Promise<unknown> {
  const { outline, interpreter } = frame.module;
  if (!frame.isScript || interpreter.script?.outline !== outline) return error;
  const lines = leading.get(outline) ?? linesLeadingTo(interpreter.script.entry, outline);
  leading.set(outline, lines);
  if (!clauses.some((clause) => lines.has(clause))) return error;
  for (const clause of clauses) {
    const reason = asDoubt(error, frame.module.locate(clause));
    await forgetLines([clause], frame, reason);
    if (lines.has(clause)) await run(clause.body, frame).catch(keepUncertain);
    else if (endsInExit(clause, frame)) continue;
    await forgetStatements(clause.body ?? [], frame, reason);
  }
  return error;
}

/** Whether a statement that is passed over could end the block around it, or reach beyond it. */
export function mayLeaveBlock(statement: Line): boolean {
  if (statement.keyword === "raise") return true;
  return [...runningLines([statement])].some((line) => {
    if (["return", "yield", "global", "nonlocal"].includes(line.keyword)) return true;
    if (line.keyword !== "break" && line.keyword !== "continue") return false;
    let loop = line.parent;
    while (loop !== undefined && !["for", "while"].includes(loop.keyword)) loop = loop.parent;
    return (loop?.start ?? 0) < statement.start;
  });
}

/** The lines that call `name` or a function that does, and the headers around them. */
function linesLeadingTo(name: string, outline: Outline): Set<Line> {
  const lines = new Set(findUses(outline, name).calls.map(({ line }) => line));
  for (const line of lines) {
    if (line.parent !== undefined && !opensScope(line)) lines.add(line.parent);
    if (!opensScope(line) || enclosingScopes(line).length > 0) continue;
    for (const use of outline.mentions(definedName(outline.tokens(line)))) lines.add(use);
  }
  return lines;
}
