/** What each build backend needs, beyond a static `[project]`, to build a frozen project. */

import type { KeyPath, TomlDocument } from "../../core/files/toml.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import type { ProjectTable } from "../../core/project/fields.ts";
import { builderOf } from "../../dialects/tools.ts";

/** Their readers refuse a source for a field that is not dynamic. Other tools pass theirs over. */
const SOURCE_TABLES: readonly KeyPath[] = [
  ["tool", "dynameta", "dynamic"],
  ["tool", "maturin", "dynamic"],
  ["tool", "dynamic-metadata"],
  ["tool", "scikit-build", "metadata"],
];

/** These plugins would replace even a static version. */
const VERSION_SWITCHES: readonly KeyPath[] = [
  ["tool", "poetry-dynamic-versioning", "enable"],
  ["tool", "setuptools-git-versioning", "enabled"],
];

export function retireSources(toml: TomlEditor, wasVersionDynamic: boolean): void {
  for (const path of SOURCE_TABLES) toml.remove(path);
  for (const path of wasVersionDynamic ? VERSION_SWITCHES : []) {
    if (toml.get(...path) === true) toml.set(path, false);
  }
}

/** Poetry's one person resolves to a name and an address apart, of which it would read the first. */
export function withPeopleForPoetry(project: ProjectTable, pyproject: TomlDocument): ProjectTable {
  if (builderOf(pyproject) !== "poetry") return project;
  const joined = { ...project };
  for (const field of ["authors", "maintainers"] as const) {
    const [first, second, ...rest] = project[field] ?? [];
    if (pyproject.get("project", field) !== undefined || rest.length > 0) continue;
    if (first?.email !== undefined || second === undefined || second.name !== undefined) continue;
    joined[field] = [{ ...first, ...second }];
  }
  return joined;
}

/** Makes the backend pack a file that git ignores. The backends not named here do so anyway. */
export function includeIgnoredFile(toml: TomlEditor, path: string, isInPackage: boolean): void {
  const add = (list: KeyPath, item: unknown): void => {
    const listed = [toml.get(...list)].flat().map((each) => JSON.stringify(each));
    if (!listed.includes(JSON.stringify(item))) toml.append(list, item);
  };
  const pattern = literalGlob(path);
  const tool = builderOf(toml.document);
  if (tool === "maturin" || tool === "dynameta") {
    // Our `include` would hide maturin's.
    const hasOnlyMaturins =
      toml.get("tool", "dynameta", "include") === undefined &&
      toml.get("tool", "maturin", "include") !== undefined;
    const table = hasOnlyMaturins ? "maturin" : tool;
    add(["tool", table, "include"], isInPackage ? pattern : { path: pattern, format: "sdist" });
  } else if (tool === "poetry") {
    const format = isInPackage ? ["sdist", "wheel"] : ["sdist"];
    add(["tool", "poetry", "include"], { path: pattern, format });
  } else if (tool === "scikit-build") {
    add(["tool", "scikit-build", "sdist", "include"], `/${pattern}`);
  } else if (tool === "hatch" && toml.get("tool", "hatch", "build", "hooks", "vcs") === undefined) {
    add(["tool", "hatch", "build", "artifacts"], `/${pattern}`);
  }
}

/** A pattern that matches just `path`, as a glob and as a line of a `.gitignore`. */
export function literalGlob(path: string): string {
  return path.replace(/[*?[{}]/g, "[$&]");
}
