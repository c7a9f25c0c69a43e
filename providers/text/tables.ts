/** Table fields as `name = value` lines, in the format of `entry_points.txt`. */

import { DynametaError, type Location, type ProviderContext, quote } from "../../core/sdk.ts";
import { type Line, locateLine, meaningfulLines } from "./lines.ts";

type Entries = Map<string, string>;

/** The groups that `[project]` keeps in fields of their own. */
const SCRIPT_GROUPS = { scripts: "console_scripts", "gui-scripts": "gui_scripts" } as const;

export async function parseTableField(
  text: string,
  context: ProviderContext<unknown>,
  origin: Location,
): Promise<Record<string, unknown>> {
  const { field, key } = context;
  const ownGroup = field === "scripts" || field === "gui-scripts" ? SCRIPT_GROUPS[field] : key;
  const groups = parseGroups(text, origin, field === "urls" ? "" : ownGroup, field !== "urls");
  if (field !== "entry-points" || key !== undefined) {
    return Object.fromEntries(groups.get(ownGroup ?? "") ?? []);
  }
  for (const scriptField of ["scripts", "gui-scripts"] as const) {
    const group = SCRIPT_GROUPS[scriptField];
    for (const [name, target] of groups.get(group) ?? []) {
      if ((await context.project(scriptField))?.[name] === target) continue;
      throw new DynametaError(`${quote(name)} in [${group}] belongs in \`${scriptField}\``, {
        location: origin,
        help: `list \`${scriptField}\` in \`dynamic\` too, and give it the same source`,
      });
    }
    groups.delete(group);
  }
  return Object.fromEntries([...groups].map(([name, group]) => [name, Object.fromEntries(group)]));
}

/** Lines before the first `[group]` belong to `firstGroup`. */
function parseGroups(
  text: string,
  origin: Location,
  firstGroup: string | undefined,
  hasHeaders: boolean,
): Map<string, Entries> {
  const fault = (line: Line, cause: string, help: string) =>
    new DynametaError(`${quote(line.text)} ${cause}`, { location: locateLine(origin, line), help });
  const groups = new Map<string, Entries>();
  let group = firstGroup;
  for (const line of meaningfulLines(text)) {
    if (line.text.startsWith(";")) continue;
    if (hasHeaders && line.text.startsWith("[") && line.text.endsWith("]")) {
      group = line.text.slice(1, -1).trim();
      continue;
    }
    const equals = line.text.indexOf("=");
    if (equals < 1 || line.text.lastIndexOf("://", equals) !== -1) {
      throw fault(line, "is not an entry", "write `name = value`");
    }
    if (group === undefined) throw fault(line, "is in no group", "put a `[group]` line above it");
    const name = line.text.slice(0, equals).trimEnd();
    const entries = groups.get(group) ?? new Map();
    if (entries.has(name)) throw fault(line, "repeats a name", "remove one of the two entries");
    groups.set(group, entries.set(name, line.text.slice(equals + 1).trimStart()));
  }
  return groups;
}
