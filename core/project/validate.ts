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
import { readReadme } from "./readme.ts";
import type { Site } from "./raw-value.ts";

export type FieldValue = ProjectTable[Field];

export interface ValidationContext {
  readonly files: ProjectFiles;
  /** The value is a tool's choice for a field that the project did not declare. */
  readonly isImplied: boolean;
}

type Reader<F extends Field> = (
  site: Site,
  context: ValidationContext,
) => ProjectTable[F] | Promise<ProjectTable[F]>;

const READERS: { [F in Field]: Reader<F> } = {
  name: (site) => checkName(site.line(), site),
  version: (site) => site.parse(normalizeVersion),
  description: (site) => site.line(),
  readme: (site, { files }) => readReadme(site, files),
  "requires-python": (site) => site.parse(normalizeSpecifiers),
  license: (site, { files }) => readLicense(site, files),
  "license-files": (site, { files, isImplied }) => readLicenseFiles(site, files, isImplied),
  authors: readPeople,
  maintainers: readPeople,
  keywords: (site) => readLines(site).flatMap(splitAtCommas),
  classifiers: readLines,
  dependencies: readRequirements,
  "import-names": (site) => site.list(readImportName),
  "import-namespaces": (site) => site.list(readImportName),
  "optional-dependencies": (site) =>
    site.table((extra, entry) => [normalizeName(checkName(extra, entry)), readRequirements(entry)]),
  urls: (site) => site.table((label, entry) => [checkLabel(label, entry), entry.line()]),
  scripts: readScripts,
  "gui-scripts": readScripts,
  "entry-points": readEntryPoints,
};

/** Checks and normalises a field's value. Static and dynamic values pass through here alike. */
export async function validateField(
  field: Field,
  site: Site,
  context: ValidationContext,
): Promise<FieldValue> {
  return READERS[field](site, context);
}

function checkName(name: string, site: Site): string {
  if (isValidName(name)) return name;
  throw site.error(
    `${quote(name)} is no valid name`,
    "use ASCII letters, digits, `.`, `_` and `-`, with a letter or digit at each end",
  );
}

function checkLabel(label: string, site: Site): string {
  if (label !== "" && !label.includes(",")) return label;
  throw site.error(
    `${quote(label)} cannot be a label in \`urls\``,
    "a comma ends the label in core metadata, so use some text without one",
  );
}

function readLines(site: Site): string[] {
  return site.list((item) => item.line()).filter((line) => line !== "");
}

/** Core metadata separates keywords by commas, so that is what a comma inside one means. */
export function splitAtCommas(text: string): string[] {
  return text
    .split(",")
    .map((keyword) => keyword.trim())
    .filter((keyword) => keyword !== "");
}

function readRequirements(site: Site): string[] {
  return site.list((item) => {
    // In a URL it would pass for valid, and be published as it stands.
    const field = /(?<![${])\{(?:root|home|env)(?::[^{}]{0,200})?\}/.exec(item.text())?.[0];
    if (field === undefined) return item.parse(normalizeRequirement);
    throw item.error(
      `${quote(field)} is a context field of hatch's, which is not filled in`,
      "write its value, or take the requirement from a `template` source",
    );
  });
}
