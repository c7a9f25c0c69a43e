import type { Field, Person, ProjectTable } from "../project/fields.ts";
import { LINE_BREAK } from "../standards/lines.ts";
import { requirementForExtra } from "../standards/requirement.ts";

type Header = readonly [name: string, value: string];

/** The headers that each field fills. Entry points have none. */
export const HEADERS_OF_FIELD: Readonly<Record<Field, readonly string[]>> = {
  name: ["Name"],
  version: ["Version"],
  description: ["Summary"],
  readme: ["Description", "Description-Content-Type"],
  "requires-python": ["Requires-Python"],
  license: ["License", "License-Expression"],
  "license-files": ["License-File"],
  authors: ["Author", "Author-email"],
  maintainers: ["Maintainer", "Maintainer-email"],
  keywords: ["Keywords"],
  classifiers: ["Classifier"],
  dependencies: ["Requires-Dist"],
  "import-names": ["Import-Name"],
  "import-namespaces": ["Import-Namespace"],
  "optional-dependencies": ["Provides-Extra", "Requires-Dist"],
  urls: ["Project-URL"],
  scripts: [],
  "gui-scripts": [],
  "entry-points": [],
};

/** Headers that no field of `[project]` stands for, such as `Platform`: their values, by name. */
export type OtherHeaders = ReadonlyMap<string, readonly string[]>;

/** What an sdist, or a partial export, leaves open. */
interface DynamicMarks {
  readonly fields: readonly Field[];
  /** Promise that wheels only add to the values given (PEP 808). */
  readonly onlyExtended: boolean;
}

/** PKG-INFO or METADATA, at the lowest version that suffices, and never below 2.4. */
export function writeCoreMetadata(
  project: Partial<ProjectTable>,
  marks?: DynamicMarks,
  others: OtherHeaders = new Map(),
): string {
  const dynamic = [...new Set(marks?.fields.flatMap((field) => HEADERS_OF_FIELD[field]))];
  const headers = [
    ...projectHeaders(project),
    ...[...others].flatMap(([name, values]) => each(name, values)),
    ...each("Dynamic", dynamic),
  ];
  const names = [...headers.map(([name]) => name), ...dynamic];
  const lowest = names.some((name) => name.startsWith("Import-Name")) ? "2.5" : "2.4";
  const version = marks?.onlyExtended ? "2.6" : lowest;
  const head = [["Metadata-Version", version] as const, ...headers].map(formatHeader).join("");
  return project.readme?.text ? `${head}\n${project.readme.text}` : head;
}

/** Every continuation line is indented, blank ones too, so that no value can start a header. */
function formatHeader([name, value]: Header): string {
  return `${name}:${value === "" ? "" : " "}${value.split(LINE_BREAK).join("\n        ")}\n`;
}

function projectHeaders(project: Partial<ProjectTable>): Header[] {
  const { license } = project;
  const importNames = project["import-names"];
  return [
    ...one("Name", project.name),
    ...one("Version", project.version),
    ...one("Summary", project.description),
    ...one("Keywords", project.keywords?.join(",")),
    ...peopleHeaders("Author", project.authors),
    ...peopleHeaders("Maintainer", project.maintainers),
    ...(typeof license === "string"
      ? one("License-Expression", license)
      : one("License", license?.text.trim())),
    ...each("License-File", project["license-files"]),
    ...each("Classifier", project.classifiers),
    ...each(
      "Project-URL",
      Object.entries(project.urls ?? {}).map(([label, url]) => `${label}, ${url}`),
    ),
    ...one("Requires-Python", project["requires-python"]),
    ...each("Requires-Dist", markedRequirements(project)),
    ...each("Provides-Extra", Object.keys(project["optional-dependencies"] ?? {})),
    ...each("Import-Name", importNames?.length === 0 ? [""] : importNames),
    ...each("Import-Namespace", project["import-namespaces"]),
    ...one("Description-Content-Type", project.readme?.["content-type"]),
  ];
}

function one(name: string, value: string | undefined): Header[] {
  return value ? [[name, value]] : [];
}

function each(name: string, values: readonly string[] = []): Header[] {
  return values.map((value) => [name, value]);
}

function markedRequirements(project: Partial<ProjectTable>): string[] {
  const ofExtras = Object.entries(project["optional-dependencies"] ?? {}).flatMap(
    ([extra, requirements]) => requirements.map((text) => requirementForExtra(text, extra)),
  );
  return [...(project.dependencies ?? []), ...ofExtras];
}

function peopleHeaders(role: string, people: readonly Person[] = []): Header[] {
  const names = people.filter(({ email }) => !email).map(({ name }) => name);
  const addresses = people.filter(({ email }) => email).map(formatPerson);
  return [...one(role, names.join(", ")), ...one(`${role}-email`, addresses.join(", "))];
}

export function formatPerson({ name, email }: Person): string {
  if (!name || !email) return name || email || "";
  const needsQuotes = /[()<>[\]@,:;."\\]/.test(name);
  return `${needsQuotes ? `"${name.replace(/["\\]/g, "\\$&")}"` : name} <${email}>`;
}
