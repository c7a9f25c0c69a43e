import type { Dialect, DialectContext } from "../../core/sdk.ts";
import { type Tool, toolOf } from "./backends.ts";

interface Candidate {
  /** The backends that read this configuration; by default, all. We read every tool's. */
  readonly tools?: readonly Tool[];
  readonly applies: (context: DialectContext) => boolean | Promise<boolean>;
  readonly load: () => Promise<{ default: Dialect }>;
}

/** In order of precedence. */
const CANDIDATES: readonly Candidate[] = [
  { tools: ["maturin"], applies: hasTool("maturin.dynamic"), load: () => import("./maturin.ts") },
];

/** The dialects that apply to a project, in order. No other is even imported. */
export async function selectDialects(context: DialectContext): Promise<Dialect[]> {
  const tool = toolOf(context.backend);
  const selected: Dialect[] = [];
  for (const { tools, applies, load } of CANDIDATES) {
    const isRead = tool === "dynameta" || (tools?.includes(tool) ?? true);
    if (isRead && (await applies(context))) selected.push((await load()).default);
  }
  return selected;
}

function hasTool(...tables: string[]): Candidate["applies"] {
  return ({ pyproject }) =>
    tables.some((table) => pyproject.get("tool", ...table.split(".")) !== undefined);
}
