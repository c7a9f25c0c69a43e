import type { ProjectTable } from "../../core/project/fields.ts";
import { parseConfig } from "../../static-python/configparser.ts";

export const ENTRY_POINT_FIELDS = ["scripts", "gui-scripts", "entry-points"] as const;

export type EntryPoints = Pick<ProjectTable, (typeof ENTRY_POINT_FIELDS)[number]>;

/** An `entry_points.txt` as the fields of `[project]`. */
export function readEntryPoints(source?: { file: string; text: string }): EntryPoints {
  const groups = new Map<string, Record<string, string>>();
  for (const [name, group] of source ? parseConfig(source.text, source.file, /=/) : []) {
    if (group.size > 0)
      groups.set(name, Object.fromEntries([...group].map(([key, { value }]) => [key, value])));
  }
  const [scripts, guiScripts] = [groups.get("console_scripts"), groups.get("gui_scripts")];
  groups.delete("console_scripts");
  groups.delete("gui_scripts");
  return {
    ...(scripts && { scripts }),
    ...(guiScripts && { "gui-scripts": guiScripts }),
    ...(groups.size > 0 && { "entry-points": Object.fromEntries(groups) }),
  };
}
