import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  DynametaError,
  type Location,
  quote,
  type Warn,
} from "../../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../../core/files/paths.ts";
import type { OpenedProject } from "../../../core/resolve/opened.ts";
import {
  type Declared,
  type Find,
  readDeclared,
} from "../../../dialects/setuptools/file-settings.ts";
import { openedSetuptools } from "../../../dialects/setuptools/project.ts";
import { findFlatModules, findFlatPackages, findModules, findPackages } from "./find.ts";

interface Packages {
  readonly root: string;
  /** Dotted names. */
  readonly packages: readonly string[];
  readonly modules: readonly string[];
  /** Where a package and those below it are, relative to `root`. `""` stands for all. */
  readonly directories: ReadonlyMap<string, string>;
}

/** The Python side of a setuptools project, with its packages found. */
export interface SetuptoolsLayout extends Packages {
  readonly declared: Declared;
  /** setuptools-scm makes every file that git tracks a source file. */
  readonly hasTrackedSources: boolean;
}

export async function readSetuptoolsLayout(
  project: OpenedProject,
  warn: Warn,
): Promise<SetuptoolsLayout> {
  const { root, pyproject } = project;
  const setuptools = openedSetuptools(project);
  const { declared, locate } = await readDeclared(setuptools, warn);
  const { packages = [], "py-modules": modules = [], "package-dir": directories } = declared;
  let found: Packages;
  if (declared.packages === undefined && declared["py-modules"] === undefined) {
    found = discover(root, directories, { file: pyproject.file });
  } else if (Array.isArray(packages)) {
    found = { root, packages, modules, directories };
    requireDirectories(found, locate("packages"));
  } else {
    found = { ...search(root, packages.find, directories), modules };
  }
  return { ...found, declared, hasTrackedSources: await setuptools.listsTrackedFiles() };
}

/** The absolute directory of a dotted package, which need not exist. `""` gives the import root. */
export function packageDirectory(layout: Packages, name: string): string {
  const parts = name === "" ? [] : name.split(".");
  for (let length = parts.length; length >= 0; length--) {
    const directory = layout.directories.get(parts.slice(0, length).join("."));
    if (directory !== undefined) return resolve(layout.root, directory, ...parts.slice(length));
  }
  return join(layout.root, ...parts);
}

function requireDirectories(layout: Packages, location: Location | undefined): void {
  for (const name of layout.packages) {
    const directory = packageDirectory(layout, name);
    if (statIfExists(directory)?.isDirectory()) continue;
    throw new DynametaError(`the package ${quote(name)} has no directory`, {
      location,
      notes: [`it would be ${directory}`],
      help: "correct the name, or say where it is with `package-dir`",
    });
  }
}

function search(root: string, find: Find, given: ReadonlyMap<string, string>): Packages {
  const directories = new Map(given);
  const places = [...new Set(find.where)];
  if (places.length === 1 && !directories.has("")) directories.set("", places[0] ?? ".");
  const packages = places.flatMap((where) => {
    const names = findPackages(resolve(root, where), find);
    const isDefault = [".", directories.get("") ?? "."].some(
      (path) => resolve(root, path) === resolve(root, where),
    );
    for (const name of isDefault ? [] : names)
      directories.set(name, join(where, ...name.split(".")));
    return names;
  });
  return { root, packages: [...new Set(packages)], modules: [], directories };
}

/** With nothing listed: the directories that `package-dir` names, else `src`, else the root. */
function discover(
  root: string,
  directories: ReadonlyMap<string, string>,
  location: Location,
): Packages {
  const named = [...directories].filter(([name]) => name !== "");
  if (named.length > 0) {
    const packages = named.flatMap(([name, directory]) => [
      name,
      ...findPackages(resolve(root, directory)).map((below) => `${name}.${below}`),
    ]);
    return { root, packages, modules: [], directories };
  }
  const source = resolve(root, directories.get("") ?? "src");
  // In a Rust project `src` is often the crate's, where setuptools would find no Python at all.
  if (holdsPython(source) || directories.has("")) {
    const modules = statIfExists(source)?.isDirectory() ? findModules(source) : [];
    return { root, packages: findPackages(source), modules, directories: new Map([["", source]]) };
  }
  const all = findFlatPackages(root);
  const tops = all.filter((name) => !name.includes(".") && holdsPython(join(root, name)));
  const packages = all.filter((name) => tops.includes(name.replace(/\..*/, "")));
  const modules = tops.length === 0 ? findFlatModules(root) : [];
  const candidates = [...tops.filter((name) => !name.endsWith("-stubs")), ...modules];
  if (candidates.length > 1) {
    throw new DynametaError("cannot tell which top-level package or module to distribute", {
      location,
      notes: [`there are ${candidates.map(quote).join(", ")}`],
      help: "list them in `packages` or `py-modules` under `[tool.setuptools]`",
    });
  }
  return { root, packages, modules, directories };
}

function holdsPython(directory: string): boolean {
  if (!statIfExists(directory)?.isDirectory()) return false;
  return ["", ...findPackages(directory)].some((name) =>
    readdirSync(join(directory, ...name.split("."))).some((file) => /\.pyi?$/.test(file)),
  );
}
