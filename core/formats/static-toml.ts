import type { Table } from "../files/toml.ts";
import { formatSection } from "../files/toml-edit/spelling.ts";
import { type Field, isTableField, type ProjectTable } from "../project/fields.ts";

/** A `[project]` table with its values filled in, laid out as people write one. */
export function writeStaticToml(
  project: Partial<ProjectTable>,
  dynamic: readonly Field[] = [],
): string {
  const table: Record<string, unknown> = {
    ...project,
    ...(dynamic.includes("license-files") ? {} : licenseKeys(project)),
    dynamic: dynamic.length > 0 ? dynamic : undefined,
  };
  const entries = Object.entries(table).filter(([, value]) => value !== undefined);
  const isSection = ([key]: [string, unknown]): boolean =>
    isTableField(key as Field) || key === "readme";
  const plain = entries.filter((entry) => !isSection(entry));
  const sections = entries
    .filter(isSection)
    .map(([key, value]) => formatSection(["project", key], value as Table));
  return `${[formatSection(["project"], Object.fromEntries(plain)), ...sections].join("\n\n")}\n`;
}

/**
 * PEP 639 forbids `license-files` beside a licence's text, so there the usual names must do.
 * Elsewhere the list is always written, lest a backend choose other files.
 */
function licenseKeys(project: Partial<ProjectTable>): Pick<ProjectTable, "license-files"> {
  if (typeof project.license === "object") return { "license-files": undefined };
  return { "license-files": project["license-files"] ?? [] };
}
