import * as v from "valibot";
import { type DialectContext, type Field, type KeyPath, Source } from "../../core/sdk.ts";
import type { PackageDirectories } from "../../static-python/evaluate/finder.ts";
import { computedSource, readTable } from "../shared/computed-source.ts";
import { attrSource, extrasSource, type Keywords, textSource } from "./directives.ts";

const TABLE = ["tool", "setuptools"];
const DYNAMIC = [...TABLE, "dynamic"];

const paths = v.pipe(
  v.union([v.string(), v.array(v.string())]),
  v.transform((value) => [value].flat()),
);
const fileSchema = v.strictObject({ file: paths });
const readmeSchema = v.strictObject({
  file: paths,
  "content-type": v.optional(v.string(), "text/x-rst"),
});
const layoutSchema = v.object({ "package-dir": v.optional(v.record(v.string(), v.string())) });

/** What `[tool.setuptools]` gives, for the fields that are wanted. */
export async function tableKeywords(
  context: DialectContext,
  directories: PackageDirectories,
): Promise<Keywords> {
  const { pyproject, wants } = context;
  const keywords: Keywords = new Map();
  const at = (...path: KeyPath) => pyproject.locate(...DYNAMIC, ...path);
  const has = (field: Field) => pyproject.table(...DYNAMIC, field) !== undefined;
  const files = (...path: KeyPath) => readTable(pyproject, [...DYNAMIC, ...path], fileSchema).file;
  const text = (field: Field) => textSource(files(field), at(field));
  const lines = (...path: KeyPath) => new Source("file", { file: files(...path) }, at(...path));
  const constant = (value: unknown, ...path: KeyPath) =>
    computedSource("setuptools", pyproject.locate(...path), () => value);

  if (wants("version") && has("version")) {
    const isFile = pyproject.get(...DYNAMIC, "version", "attr") === undefined;
    keywords.set("version", isFile ? lines("version") : await versionAttr(context, directories));
  }
  if (wants("description") && has("description")) keywords.set("description", text("description"));
  if (wants("classifiers") && has("classifiers")) keywords.set("classifiers", text("classifiers"));
  if (wants("readme") && has("readme")) {
    const readme = readTable(pyproject, [...DYNAMIC, "readme"], readmeSchema);
    keywords.set("long_description", textSource(readme.file, at("readme")));
    const contentType = constant(readme["content-type"], ...DYNAMIC, "readme");
    keywords.set("long_description_content_type", contentType);
  }
  if ((wants("entry-points") || wants("scripts") || wants("gui-scripts")) && has("entry-points")) {
    keywords.set("entry_points", text("entry-points"));
  }
  if (wants("dependencies") && has("dependencies")) {
    keywords.set("install_requires", lines("dependencies"));
  }
  const extras = "optional-dependencies";
  if (wants(extras) && has(extras)) {
    const names = Object.keys(pyproject.table(...DYNAMIC, extras) ?? {});
    const sources = new Map(names.map((name) => [name, lines(extras, name)]));
    keywords.set("extras_require", extrasSource(sources, at(extras)));
  }
  const licenseFiles = pyproject.get(...TABLE, "license-files");
  if (licenseFiles !== undefined) {
    keywords.set("license_files", constant(licenseFiles, ...TABLE, "license-files"));
  }
  return keywords;
}

async function versionAttr(context: DialectContext, legacy: PackageDirectories): Promise<Source> {
  const { pyproject } = context;
  const path = [...DYNAMIC, "version"];
  const { attr } = readTable(pyproject, path, v.strictObject({ attr: v.string() }));
  const directories = { ...readTable(pyproject, TABLE, layoutSchema)["package-dir"], ...legacy };
  // `packages.find` tells setuptools where the packages that it finds are.
  const where = [pyproject.get(...TABLE, "packages", "find", "where") ?? []].flat().map(String);
  for (const directory of where) {
    const isThere = await context.isDirectory(`${directory}/${attr.trim().split(".")[0]}`);
    if (isThere || where.length === 1) directories[""] ??= directory;
  }
  return attrSource(attr, directories, pyproject.locate(...path));
}
