import { located } from "../diagnostics/diagnostic.ts";
import { FIELDS, type Field, type Person, type ProjectTable } from "../project/fields.ts";
import { splitAtCommas } from "../project/validate.ts";
import { normalizeName } from "../standards/names.ts";
import { splitExtra } from "../standards/requirement.ts";
import { normalizeVersion } from "../standards/version.ts";
import { HEADERS_OF_FIELD, type OtherHeaders } from "./core-metadata.ts";
import { MetadataMessage } from "./metadata-message.ts";

const OTHER_HEADERS = [
  ...["Platform", "Supported-Platform", "Requires", "Provides", "Obsoletes"],
  ...["Requires-External", "Provides-Dist", "Obsoletes-Dist"],
];

export interface CoreMetadata {
  /** All but the entry points, which core metadata does not hold. */
  readonly project: ProjectTable;
  readonly otherHeaders: OtherHeaders;
  /** For a PKG-INFO: the fields that a wheel may change. Before 2.2, all but name and version. */
  readonly unsettled: readonly Field[];
}

/** Turns PKG-INFO or METADATA back into a `[project]` table. */
export function readCoreMetadata(text: string, file: string): CoreMetadata {
  const message = new MetadataMessage(text, file);
  const otherHeaders = new Map(OTHER_HEADERS.map((name) => [name, message.all(name)]));
  return { project: projectOf(message), otherHeaders, unsettled: unsettledFields(message) };
}

export function unsettledFields(message: MetadataMessage): Field[] {
  const isTrusted = /^(2\.([2-9]|\d\d)|[3-9])/.test(message.get("Metadata-Version") ?? "");
  const dynamic = new Set(message.all("Dynamic").map((name) => name.trim().toLowerCase()));
  return FIELDS.filter((field) => field !== "name" && field !== "version").filter((field) =>
    HEADERS_OF_FIELD[field].some((name) => !isTrusted || dynamic.has(name.toLowerCase())),
  );
}

export function projectOf(message: MetadataMessage): ProjectTable {
  const fields = located({ file: message.file }, () => readFields(message));
  const given = Object.entries(fields).filter(([, value]) => Object.keys(value ?? {}).length > 0);
  const importNames = message.all("Import-Name");
  if (importNames.length > 0) given.push(["import-names", importNames.filter(Boolean)]);
  return Object.fromEntries(given) as unknown as ProjectTable;
}

function readFields(message: MetadataMessage): { [F in Field]?: ProjectTable[F] | undefined } {
  // Old setuptools wrote UNKNOWN for what was not given.
  const known = (name: string): string | undefined => {
    const value = message.get(name)?.trim();
    return value === "" || value === "UNKNOWN" ? undefined : value;
  };
  const text = message.body || message.get("Description");
  const type = known("Description-Content-Type");
  const licenseText = known("License");
  return {
    name: message.require("Name"),
    version: normalizeVersion(message.require("Version")),
    description: known("Summary"),
    readme: text || type ? { text: text ?? "", "content-type": type ?? "text/x-rst" } : undefined,
    "requires-python": known("Requires-Python"),
    license: known("License-Expression") ?? (licenseText ? { text: licenseText } : undefined),
    "license-files": message.all("License-File"),
    authors: readPeople(known("Author"), known("Author-email")),
    maintainers: readPeople(known("Maintainer"), known("Maintainer-email")),
    keywords: splitAtCommas(known("Keywords") ?? ""),
    classifiers: message.all("Classifier"),
    ...readRequirements(message),
    "import-namespaces": message.all("Import-Namespace"),
    urls: readUrls(message, known("Home-page"), known("Download-URL")),
  };
}

function readRequirements(
  message: MetadataMessage,
): Pick<ProjectTable, "dependencies" | "optional-dependencies"> {
  const dependencies: string[] = [];
  const extras = new Map<string, string[]>();
  for (const extra of message.all("Provides-Extra")) extras.set(normalizeName(extra.trim()), []);
  for (const text of message.all("Requires-Dist")) {
    const { requirement, extra } = splitExtra(text);
    const name = extra === undefined ? undefined : normalizeName(extra);
    if (name !== undefined && !extras.has(name)) extras.set(name, []);
    (name === undefined ? dependencies : extras.get(name))?.push(requirement);
  }
  return { dependencies, "optional-dependencies": Object.fromEntries(extras) };
}

function readUrls(
  message: MetadataMessage,
  homepage: string | undefined,
  download: string | undefined,
): Record<string, string> {
  const urls = new Map<string, string>();
  if (homepage !== undefined) urls.set("Homepage", homepage);
  if (download !== undefined) urls.set("Download", download);
  for (const text of message.all("Project-URL")) {
    const [label = "", ...url] = text.split(",");
    urls.set(label.trim(), url.join(",").trim());
  }
  return Object.fromEntries(urls);
}

function readPeople(names = "", addresses = ""): Person[] {
  const listed = addresses.match(/(?:"(?:[^"\\]|\\.)*"|[^,])+/g) ?? [];
  return [...splitAtCommas(names).map((name) => ({ name })), ...listed.map(readAddress)];
}

function readAddress(text: string): Person {
  const open = text.lastIndexOf("<");
  if (open === -1) return text.includes("@") ? { email: text.trim() } : { name: text.trim() };
  const email = text
    .slice(open + 1)
    .replace(">", "")
    .trim();
  const shown = text.slice(0, open).trim();
  const name = /^".*"$/s.test(shown) ? shown.slice(1, -1).replace(/\\(.)/g, "$1") : shown;
  return name === "" ? { email } : { name, email };
}
