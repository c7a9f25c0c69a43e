import { isDeepStrictEqual } from "node:util";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { isInside, relativePosix } from "../../core/files/paths.ts";
import { isTable, type KeyPath, valueAt } from "../../core/files/toml.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import { FIELDS, type Field, isTableField } from "../../core/project/fields.ts";
import { readmeContentType } from "../../core/project/readme.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import type { ResolveOptions } from "../../core/resolve/resolved.ts";
import { surveyProject } from "../../dialects/resolve.ts";
import { builderOf } from "../../dialects/tools.ts";
import { retireSources, withPeopleForPoetry } from "./backends.ts";

/**
 * Makes `[project]` static. Only what the edited file would no longer give is written, and the
 * result is read back: it must have the same metadata.
 */
export async function freezeProjectTable(
  toml: TomlEditor,
  resolved: BuildableProject,
  options: ResolveOptions,
): Promise<void> {
  const project = withPeopleForPoetry(resolved.project, resolved.pyproject);
  const read = () =>
    surveyProject(
      { ...resolved, pyproject: toml.document },
      { ...options, strict: false, onWarning: undefined },
    );
  const hadTable = toml.get("project") !== undefined;
  const dynamic = toml.get("project", "dynamic") ?? [];
  const declared = Array.isArray(dynamic) ? dynamic : Object.keys(dynamic);
  if (!hadTable) toml.set(["project", "name"], project.name);
  if (toml.get("project", "version") === undefined) {
    const after = Array.isArray(toml.get("project", "dynamic")) ? "dynamic" : "name";
    toml.set(["project", "version"], project.version, { after });
  }
  toml.remove(["project", "dynamic"]);
  retireSources(toml, declared.includes("version") || !hadTable);

  const left = (await read()).project;
  for (const field of FIELDS.filter((each) => each !== "name" && each !== "version")) {
    const isStatic = toml.get("project", field) !== undefined;
    const isGiven = !hadTable && field !== "license-files" && !isSame(project[field], undefined);
    const wasDynamic = declared.includes(field) || isGiven;
    if (isSame(left[field], project[field]) && (isStatic || !wasDynamic)) continue;
    if (field === "license-files") freezeLicenseFiles(toml, resolved, left[field] ?? []);
    else if (field === "readme") freezeReadme(toml, resolved);
    else if (isStatic) extend(toml, ["project", field], left[field], project[field]);
    else toml.set(["project", field], project[field], { inline: !isTableField(field) });
  }
  const frozen = await read();
  const changed = FIELDS.find((field) => !isSame(frozen.project[field], project[field]));
  if (changed !== undefined) throw unfreezable(resolved, changed, frozen.errors);
}

function isSame(a: unknown, b: unknown): boolean {
  const plain = (value: unknown): unknown =>
    Object.keys(value ?? {}).length === 0 ? undefined : JSON.parse(JSON.stringify(value));
  return isDeepStrictEqual(plain(a), plain(b));
}

/** A field that is both static and dynamic (PEP 808) keeps its static part as it is spelt. */
function extend(toml: TomlEditor, path: KeyPath, written: unknown, whole: unknown): void {
  if (Array.isArray(whole)) {
    const count = Array.isArray(written) ? written.length : 0;
    if (whole.length === 0) toml.set(path, toml.get(...path) ?? []);
    for (const item of whole.slice(count)) toml.append(path, item);
  } else if (isTable(whole) && isTable(written)) {
    // Extras are normalised, so the file may spell a key otherwise. Their order is the same.
    const spellings = Object.keys(toml.document.table(...path) ?? {});
    for (const [key, value] of Object.entries(whole)) {
      const spelling = spellings.includes(key) ? key : spellings[Object.keys(written).indexOf(key)];
      extend(toml, [...path, spelling ?? key], valueAt(written, [key]), value);
    }
  } else if (written === undefined) {
    toml.set(path, whole);
  }
}

/** A readme that is one file of the project is named rather than copied. */
function freezeReadme(toml: TomlEditor, resolved: BuildableProject): void {
  const { root, files, provenance, project } = resolved;
  if (project.readme === undefined) return;
  const { text, "content-type": type } = project.readme;
  const file = provenance
    .flatMap((each) => (each.field === "readme" ? each.files : []))
    .find((each) => isInside(root, each) && files.exists(each) && files.readText(each) === text);
  const path = file && relativePosix(root, file);
  if (path === undefined) toml.set(["project", "readme"], { "content-type": type, text });
  else if (readmeContentType(path) === type) toml.set(["project", "readme"], path);
  else toml.set(["project", "readme"], { file: path, "content-type": type }, { inline: true });
}

function freezeLicenseFiles(toml: TomlEditor, resolved: BuildableProject, left: string[]): void {
  const { root, licenseFiles } = resolved;
  // A pattern may not lead above the project. Such a file must be one that the backend implies.
  if (![...licenseFiles.values()].every((file) => isInside(root, file))) return;
  const names = [...licenseFiles.keys()];
  const path = ["project", "license-files"];
  if (toml.get(...path) !== undefined) {
    for (const name of names) if (!left.includes(name)) toml.append(path, licensePattern(name));
  } else if (!isTable(toml.get("project", "license"))) {
    toml.set(path, names.map(licensePattern));
  } else if (builderOf(toml.document) === "setuptools" && !isSame(left, names)) {
    // PEP 639 forbids the key beside a licence's text.
    toml.set(["tool", "setuptools", "license-files"], names.map(licensePattern));
  }
}

/** PEP 639's patterns have no escapes, and allow few characters. */
export function licensePattern(name: string): string {
  return name.replace(/[^\p{L}\p{N}_./-]/gu, "?");
}

function unfreezable(
  { pyproject, provenance }: BuildableProject,
  field: Field,
  errors: readonly DynametaError[],
): DynametaError {
  const source = provenance.findLast((each) => each.field === field);
  return new DynametaError(`${quote(field)} cannot be written into [project] as it is`, {
    location: source?.location ?? pyproject.locate("project", field),
    notes: errors.map(({ message }) => `once frozen, ${message}`),
    help:
      field === "license-files"
        ? "keep the licence files in the project's directory, and make `license` an SPDX expression"
        : "give it a static value by hand, and freeze again",
  });
}
