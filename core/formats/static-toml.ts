import { isTable } from "../files/toml.ts";
import { type Field, isTableField, type ProjectTable } from "../project/fields.ts";

/** A `[project]` table without dynamic fields, laid out as people write one. */
export function writeStaticToml(project: ProjectTable): string {
  const table: Record<string, unknown> = { ...project, ...licenseKeys(project) };
  const entries = Object.entries(table).filter(([, value]) => value !== undefined);
  const isSection = ([key]: [string, unknown]): boolean =>
    isTableField(key as Field) || key === "readme";
  const plain = entries.filter((entry) => !isSection(entry));
  const sections = entries.filter(isSection).flatMap(([key, value]) => {
    if (key !== "entry-points") return section(["project", key], Object.entries(value as object));
    return Object.entries(value as object).map(([group, points]) =>
      section(["project", key, group], Object.entries(points)),
    );
  });
  return [section(["project"], plain), ...sections].join("\n");
}

/**
 * PEP 639 forbids `license-files` beside a licence's text, so there the usual names must do.
 * Elsewhere the list is always written, lest a backend choose other files.
 */
function licenseKeys(project: ProjectTable): Pick<ProjectTable, "license-files"> {
  if (typeof project.license === "object") return { "license-files": undefined };
  return { "license-files": project["license-files"] ?? [] };
}

function section(path: readonly string[], entries: readonly [string, unknown][]): string {
  const lines = entries.map(([key, value]) => `${formatKey(key)} = ${formatValue(value)}\n`);
  return `[${path.map(formatKey).join(".")}]\n${lines.join("")}`;
}

function formatKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : formatString(key);
}

function formatValue(value: unknown): string {
  if (Array.isArray(value)) {
    const items = value.map(formatValue);
    if (items.length <= 1) return `[${items.join("")}]`;
    return `[\n${items.map((item) => `    ${item},\n`).join("")}]`;
  }
  if (isTable(value)) {
    const pairs = Object.entries(value).map(([key, item]) => `${key} = ${formatValue(item)}`);
    return `{ ${pairs.join(", ")} }`;
  }
  const text = String(value);
  if (!text.includes("\n")) return formatString(text);
  const lines = text.split("\n").map((line) => formatString(line).slice(1, -1));
  return `"""\n${lines.join("\n")}"""`;
}

/** JSON's escapes are all valid in TOML, which wants DEL escaped too. */
function formatString(text: string): string {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}
