import { splitEntryPoints } from "../../core/project/entry-points.ts";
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
  const fields = Object.entries(splitEntryPoints(Object.fromEntries(groups)));
  return Object.fromEntries(fields.filter(([, value]) => Object.keys(value ?? {}).length > 0));
}
