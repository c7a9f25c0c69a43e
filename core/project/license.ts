import { readdirSync } from "node:fs";
import { basename, isAbsolute, resolve } from "node:path";
import { mapAll } from "../diagnostics/collect.ts";
import { DynametaError, located, quote } from "../diagnostics/diagnostic.ts";
import { isInside, relativePosix } from "../files/paths.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import { isTable, type TomlDocument } from "../files/toml.ts";
import { LINE_BREAK } from "../standards/lines.ts";
import type { ProjectTable } from "./fields.ts";
import type { RawValue } from "./raw-value.ts";
import { readFileOrText } from "./readme.ts";

export const USUAL_LICENSE_NAME = /^(LICEN[CS]E|COPYING|NOTICE|AUTHORS)[^/]*$/;
const WILDCARD = /[*?[]/;

export async function readLicense(
  raw: RawValue,
  files: ProjectFiles,
): Promise<ProjectTable["license"]> {
  if (typeof raw.value === "string") {
    const { normalizeLicenseExpression } = await import("../standards/spdx.ts");
    return raw.parse(normalizeLicenseExpression);
  }
  if (!isTable(raw.value)) throw raw.wrongType("an SPDX expression", '"MIT OR Apache-2.0"');
  raw.expectKeys(["file", "text"]);
  return { text: readFileOrText(raw, files) };
}

/** The licence files of a project that names none: `LICEN[CS]E*`, `COPYING*`, `NOTICE*`, `AUTHORS*`. */
export function usualLicenseFiles(root: string): string[] {
  return readdirSync(root, { withFileTypes: true })
    .filter((entry) => USUAL_LICENSE_NAME.test(entry.name) && !entry.name.endsWith("~"))
    .filter((entry) => !entry.isDirectory())
    .map((entry) => entry.name)
    .sort();
}

/** Those, after the file that a `license` table names. */
export function defaultLicenseFiles(root: string, pyproject: TomlDocument): string[] {
  const named = pyproject.get("project", "license", "file");
  return [...(typeof named === "string" ? [named] : []), ...usualLicenseFiles(root)];
}

/**
 * Expands PEP 639 patterns to paths from the project's root. Patterns that a tool implies, rather
 * than the project declares, may match nothing and may lead above the root.
 */
export async function readLicenseFiles(
  raw: RawValue,
  files: ProjectFiles,
  { isImplied, mayMatchNothing }: { isImplied: boolean; mayMatchNothing?: boolean | undefined },
): Promise<string[]> {
  const items = patternLists(raw).flatMap((list) =>
    list.list((item) => ({ item, pattern: checkPattern(item, isImplied) })),
  );
  const matches = await Promise.all(items.map(({ pattern }) => expand(pattern, files)));
  const paths = mapAll(items, ({ item, pattern }, index) => {
    const matched = matches[index] ?? [];
    if (matched.length === 0 && !isImplied) {
      const message = `${quote(pattern)} in \`license-files\` matches no file`;
      const help = "add the file, or correct the pattern";
      if (!mayMatchNothing) throw item.error(message, help);
      item.warn(message, help);
    }
    for (const path of matched) located(item.location, () => files.include(path));
    return matched;
  });
  return paths.flat();
}

/** A draft of PEP 639 had a table of `paths` or `globs`, which hatchling still takes. */
function patternLists(raw: RawValue): RawValue[] {
  if (!isTable(raw.value)) return [raw];
  raw.expectKeys(["paths", "globs"]);
  raw.warn("`license-files` is a table, which most tools reject", "write it as a list of patterns");
  return Object.keys(raw.value).map((key) => raw.child(key));
}

function checkPattern(raw: RawValue, isImplied: boolean): string {
  const pattern = raw.line();
  if (isImplied) return pattern;
  if (isAbsolute(pattern) || pattern.split("/").includes("..") || /[\\{}]/.test(pattern)) {
    throw raw.error(
      `${quote(pattern)} is no valid pattern for \`license-files\``,
      "give a path below the project, with `/`, and without `..` or braces; a symlink may lead up",
    );
  }
  return pattern;
}

async function expand(pattern: string, files: ProjectFiles): Promise<string[]> {
  if (files.exists(pattern)) return [pattern];
  return WILDCARD.test(pattern) ? files.glob(pattern) : [];
}

/** Maps each `License-File` to its content's path. A file above the root goes by its base name. */
export function nameLicenseFiles(paths: readonly string[], root: string): Map<string, string> {
  const named = new Map<string, string>();
  for (const path of paths) {
    const file = resolve(root, path);
    const name = isInside(root, file) ? relativePosix(root, file) : basename(file);
    if (/\.\.|[*\\\t]|^\s|\s$/.test(name) || LINE_BREAK.test(name)) {
      throw new DynametaError(`${quote(name)} cannot be written as a \`License-File\``, {
        location: { file },
        help: "rename it, without `..`, `*`, backslashes or control characters",
      });
    }
    // The project's own file outranks one of the same name above it.
    if (!named.has(name) || isInside(root, file)) named.set(name, file);
  }
  return named;
}
