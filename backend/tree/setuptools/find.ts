/** setuptools' ways of finding packages and modules. */

import { readdirSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { isInside, reading, statIfExists } from "../../../core/files/paths.ts";
import { nameMatcher } from "../../../core/files/wildcard.ts";
import type { Find } from "../../../dialects/setuptools/file-settings.ts";
import { holdsClutter, isClutter } from "../clutter.ts";

/** Top-level names that automatic discovery takes for no part of the distribution. */
const RESERVED =
  "[._]* benchmark benchmarks build example examples exercise exercises fabfile tasks test tests";
const RESERVED_PACKAGES = `${RESERVED} bin changelog ci debian dist doc docs documentation env
  htmlcov manpages news newsfragments python requirements scripts site_scons tools unit_test
  unit_tests util utils venv`;
const RESERVED_MODULES = `${RESERVED} [Ss][Cc]onstruct conanfile conftest dodo manage noxfile
  pavement setup toxfile`;

const IDENTIFIER = /^[\p{XID_Start}_]\p{XID_Continue}*$/u;

type Filter = Omit<Find, "where">;

const EVERYTHING: Filter = { include: ["*"], exclude: [], namespaces: true };

/** Dotted names, relative to `where`. */
export function findPackages(where: string, filter: Filter = EVERYTHING): string[] {
  const isIncluded = nameMatcher(filter.include);
  const isExcluded = nameMatcher(["ez_setup", ...filter.exclude]);
  const isPruned = (name: string): boolean =>
    filter.exclude.includes(`${name}*`) || filter.exclude.includes(`${name}.*`);
  const found: string[] = [];
  const visit = (directory: string, name: string, above: readonly string[]): void => {
    const real = reading(directory, () => realpathSync.native(directory));
    if (above.some((ancestor) => isInside(real, ancestor))) return;
    const children = reading(directory, () => readdirSync(directory, { withFileTypes: true }));
    const names = new Set(children.map((child) => child.name));
    if (name !== "") {
      if (holdsClutter(basename(directory), names)) return;
      if (!filter.namespaces && !names.has("__init__.py")) return;
      if (isIncluded(name) && !isExcluded(name)) found.push(name);
      if (isPruned(name)) return;
    }
    for (const child of children) {
      if (child.isFile() || child.name.includes(".") || isClutter(child.name, names)) continue;
      const path = join(directory, child.name);
      if (!statIfExists(path)?.isDirectory()) continue;
      visit(path, name === "" ? child.name : `${name}.${child.name}`, [...above, real]);
    }
  };
  if (statIfExists(where)?.isDirectory()) visit(where, "", []);
  return found.sort();
}

export function findModules(where: string): string[] {
  return reading(where, () => readdirSync(where))
    .filter((name) => name.endsWith(".py"))
    .map((name) => name.slice(0, -".py".length))
    .filter((name) => IDENTIFIER.test(name))
    .sort();
}

/** The packages beside pyproject.toml. Unlike setuptools, we don't take a crate for one. */
export function findFlatPackages(root: string): string[] {
  const exclude = RESERVED_PACKAGES.split(/\s+/).flatMap((name) => [name, `${name}.*`]);
  const isCrate = (top: string): boolean =>
    statIfExists(join(root, top, "Cargo.toml")) !== undefined &&
    statIfExists(join(root, top, "__init__.py")) === undefined;
  return findPackages(root, { ...EVERYTHING, exclude }).filter((name) => {
    const [top = "", ...rest] = name.split(".");
    const parts = [top.replace(/-stubs$/, ""), ...rest];
    return parts.every((part) => IDENTIFIER.test(part)) && !isCrate(top);
  });
}

export function findFlatModules(root: string): string[] {
  const isReserved = nameMatcher(RESERVED_MODULES.split(/\s+/));
  return findModules(root).filter((name) => !isReserved(name));
}
