import { quote } from "../diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import { isValidName, normalizeName } from "../standards/names.ts";
import { normalizeRequirement } from "../standards/requirement.ts";
import { normalizeSpecifiers } from "../standards/specifier.ts";
import { normalizeVersion } from "../standards/version.ts";
import { readEntryPoints, readScripts } from "./entry-points.ts";
import type { Field, ProjectTable } from "./fields.ts";
import { readImportName } from "./import-names.ts";
import { readLicense, readLicenseFiles } from "./license.ts";
import { readPeople } from "./people.ts";
import type { RawValue } from "./raw-value.ts";
import { readReadme } from "./readme.ts";

export type FieldValue = ProjectTable[Field];

export interface ValidationContext {
  readonly files: ProjectFiles;
  /** The value is a tool's choice for a field that the project did not declare. */
  readonly isImplied: boolean;
  /** A pattern in `license-files` that matches no file is a warning, not an error. */
  readonly mayMatchNothing?: boolean | undefined;
}

type Reader<F extends Field> = (
  raw: RawValue,
  context: ValidationContext,
) => ProjectTable[F] | Promise<ProjectTable[F]>;

const READERS: { [F in Field]: Reader<F> } = {
  name: (raw) => checkName(raw.line(), raw),
  version: (raw) => raw.parse(normalizeVersion),
  description: (raw) => raw.line(),
  readme: (raw, { files }) => readReadme(raw, files),
  "requires-python": (raw) => raw.parse(normalizeSpecifiers),
  license: (raw, { files }) => readLicense(raw, files),
  "license-files": (raw, { files, ...leniency }) => readLicenseFiles(raw, files, leniency),
  authors: readPeople,
  maintainers: readPeople,
  keywords: (raw) => readLines(raw).flatMap(splitAtCommas),
  classifiers: readLines,
  dependencies: readRequirements,
  "import-names": (raw) => raw.list(readImportName),
  "import-namespaces": (raw) => raw.list(readImportName),
  "optional-dependencies": (raw) =>
    raw.table((extra, entry) => [normalizeName(checkName(extra, entry)), readRequirements(entry)]),
  urls: (raw) => raw.table((label, entry) => [checkLabel(label, entry), entry.line()]),
  scripts: readScripts,
  "gui-scripts": readScripts,
  "entry-points": readEntryPoints,
};

/** Checks and normalises a field's value. Static and dynamic values pass through here alike. */
export async function validateField(
  field: Field,
  raw: RawValue,
  context: ValidationContext,
): Promise<FieldValue> {
  return READERS[field](raw, context);
}

function checkName(name: string, raw: RawValue): string {
  if (isValidName(name)) return name;
  throw raw.error(
    `${quote(name)} is no valid name`,
    "use ASCII letters, digits, `.`, `_` and `-`, with a letter or digit at each end",
  );
}

function checkLabel(label: string, raw: RawValue): string {
  if (label !== "" && !label.includes(",")) return label;
  throw raw.error(
    `${quote(label)} cannot be a label in \`urls\``,
    "a comma ends the label in core metadata, so use some text without one",
  );
}

function readLines(raw: RawValue): string[] {
  return raw.list((item) => item.line()).filter((line) => line !== "");
}

/** Core metadata separates keywords by commas, so that is what a comma inside one means. */
export function splitAtCommas(text: string): string[] {
  return text
    .split(",")
    .map((keyword) => keyword.trim())
    .filter((keyword) => keyword !== "");
}

function readRequirements(raw: RawValue): string[] {
  return raw.list((item) => {
    // In a URL it would pass for valid, and be published as it stands.
    const field = /(?<![${])\{(?:root|home|env)(?::[^{}]{0,200})?\}/.exec(item.text())?.[0];
    if (field === undefined) return item.parse(normalizeRequirement);
    throw item.error(
      `${quote(field)} is a context field of hatch's, which is not filled in`,
      "write its value, or take the requirement from a `template` source",
    );
  });
}
