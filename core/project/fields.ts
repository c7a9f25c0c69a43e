import { suggest } from "../diagnostics/suggest.ts";

/** Keys of `[project]` that hold one value, and so are either static or dynamic. */
const SCALAR_FIELDS = [
  "name",
  "version",
  "description",
  "readme",
  "requires-python",
  "license",
] as const;

const LIST_FIELDS = [
  "license-files",
  "authors",
  "maintainers",
  "keywords",
  "classifiers",
  "dependencies",
  "import-names",
  "import-namespaces",
] as const;

const TABLE_FIELDS = [
  "optional-dependencies",
  "urls",
  "scripts",
  "gui-scripts",
  "entry-points",
] as const;

export const FIELDS = [...SCALAR_FIELDS, ...LIST_FIELDS, ...TABLE_FIELDS] as const;

/** A key of `[project]`, other than `dynamic`. */
export type Field = (typeof FIELDS)[number];

export type ListField = (typeof LIST_FIELDS)[number];

export function isField(key: string): key is Field {
  return (FIELDS as readonly string[]).includes(key);
}

/** What to tell someone who named no field. */
export function fieldHelp(name: string): string {
  return suggest(name, FIELDS) ?? `the fields are ${FIELDS.join(", ")}`;
}

export function isScalarField(field: Field): boolean {
  return (SCALAR_FIELDS as readonly string[]).includes(field);
}

export function isTableField(field: Field): boolean {
  return (TABLE_FIELDS as readonly string[]).includes(field);
}

export interface Person {
  name?: string;
  email?: string;
}

export interface Readme {
  text: string;
  "content-type": string;
}

/** A `[project]` table that is validated and normalised, with its files read and globs expanded. */
export interface ProjectTable {
  name: string;
  version: string;
  description?: string;
  readme?: Readme;
  "requires-python"?: string;
  /** An SPDX expression, or free text from before PEP 639. */
  license?: string | { text: string };
  /** Paths as `License-File` gives them. */
  "license-files"?: string[];
  authors?: Person[];
  maintainers?: Person[];
  keywords?: string[];
  classifiers?: string[];
  dependencies?: string[];
  "import-names"?: string[];
  "import-namespaces"?: string[];
  "optional-dependencies"?: Record<string, string[]>;
  urls?: Record<string, string>;
  scripts?: Record<string, string>;
  "gui-scripts"?: Record<string, string>;
  "entry-points"?: Record<string, Record<string, string>>;
}
