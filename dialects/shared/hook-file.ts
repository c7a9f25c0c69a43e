/** A Python file of the project's that its backend runs, and hands the metadata to. */

import { basename, dirname, join, resolve } from "node:path";
import {
  FIELDS,
  type Field,
  isScalarField,
  isTable,
  lineAt,
  quote,
  type Rule,
} from "../../core/sdk.ts";
import { needsRunningSource } from "./needs-running.ts";
import type { ToolContext } from "./tool.ts";

export interface HookFile {
  readonly path: string;
  /** Matches wherever the code takes hold of the metadata. A hook without a match is harmless. */
  readonly access: RegExp;
  /** The fields that the backend lets it change; by default, all. */
  readonly fields?: readonly Field[];
}

/**
 * Refuses each field that the file seems to change, static or not. If it reaches the metadata and
 * names no field, hands its work to another module of the project or may write the readme, that
 * gets a warning.
 */
export async function hookFileRules(context: ToolContext, hook: HookFile): Promise<Rule[]> {
  const { path, access, fields = FIELDS } = hook;
  if (!(await context.exists(path))) return [];
  const file = resolve(context.root, path);
  const code = (await context.readText(path, "python")).replace(/^[ \t]*#.*/gm, "");
  const place = (offset: number) => ({ file, line: lineAt(code, offset) });
  const reached = code.search(access);
  const rules = fields.flatMap((field): Rule[] => {
    const offset = reached === -1 ? -1 : code.search(changeOf(field));
    if (offset === -1) return [];
    return [
      { field, sources: [needsRunningSource(quote(path), place(offset))], replacesStatic: true },
    ];
  });
  const doubts = [reached, await projectImport(code, path, context), readmeWrite(code, context)];
  const unclear = doubts.find((offset) => offset !== -1);
  if (rules.length === 0 && unclear !== undefined) {
    context.warn(`${quote(path)} is not run, and could change the metadata`, {
      location: place(unclear),
      help: "if it sets a field, give that field a source in `[tool.dynameta.dynamic]`",
    });
  }
  return rules;
}

/** A list can be changed through any name for it. A text is changed only by being set. */
function changeOf(field: Field): RegExp {
  const key = `["']${field}["']`;
  const asKeyword = String.raw`\.update\([^)]*\b${field}\s*=`;
  if (!isScalarField(field)) return new RegExp(`${key}|${asKeyword}`);
  const assigned = String.raw`\[\s*${key}\s*\]\s*[+%]?=(?!=)`;
  return new RegExp(String.raw`${assigned}|${key}\s*:|\.(pop|setdefault)\(\s*${key}|${asKeyword}`);
}

/** Where code that writes files names the readme, or -1. */
function readmeWrite(code: string, { pyproject }: ToolContext): number {
  const given = pyproject.get("project", "readme");
  const readme = isTable(given) ? given.file : given;
  const writes = /\.write(_text|_bytes)?\(|\bshutil\b/.test(code);
  return writes && typeof readme === "string" ? code.indexOf(basename(readme)) : -1;
}

/** The offset of the first import of a module that lies beside the hook, or -1. */
async function projectImport(code: string, path: string, context: ToolContext): Promise<number> {
  for (const { 1: name = "", index } of code.matchAll(/(?:^|[;:])[ \t]*(?:from|import) +(\w+)/gm)) {
    const base = join(dirname(path), name);
    if ((await context.exists(`${base}.py`)) || (await context.isDirectory(base))) return index;
  }
  return -1;
}
