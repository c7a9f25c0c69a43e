import { join } from "node:path";
import { archiveName } from "../../../core/standards/names.ts";
import type { Entry } from "../../archive/entry.ts";
import type { TreePlan } from "../../tree/plan.ts";
import { packageDirectory } from "../../tree/setuptools/layout.ts";

/** The files of an editable wheel that make the project's packages importable where they are. */
export function pathEntries(projectName: string, tree: TreePlan): Entry[] {
  const { setuptools, pythonRoot, packages } = tree;
  const hasSources = setuptools
    ? setuptools.packages.length + setuptools.modules.length > 0
    : packages.length > 0;
  if (!hasSources) return [];

  const name = archiveName(projectName);
  const line = pathLine(pythonRoot);
  const moved = movedPackages(tree);
  if (moved.length === 0) return [{ path: `${name}.pth`, content: { data: `${line}\n` } }];
  const finder = `_${name}_editable`;
  return [
    { path: `${name}.pth`, content: { data: `${line}\nimport ${finder}\n` } },
    { path: `${finder}.py`, content: { data: finderSource(moved) } },
  ];
}

/**
 * Python reads a .pth file by lines, trims them, and before 3.13 decodes it by the locale. A path
 * that this could change is written as a statement.
 */
function pathLine(directory: string): string {
  if (/^[ -~]*[!-~]$/.test(directory)) return directory;
  return `import os, sys; sys.path.append(${pathLiteral(directory)})`;
}

function pathLiteral(path: string): string {
  return `os.fsdecode(bytes.fromhex("${Buffer.from(path).toString("hex")}"))`;
}

/** The packages that setuptools' `package-dir` puts elsewhere than an import would look. */
function movedPackages({ setuptools, pythonRoot }: TreePlan): [string, string][] {
  if (setuptools === undefined) return [];
  return setuptools.packages.flatMap((name): [string, string][] => {
    const parts = name.split(".");
    const parent =
      parts.length > 1 ? packageDirectory(setuptools, parts.slice(0, -1).join(".")) : pythonRoot;
    const directory = packageDirectory(setuptools, name);
    return directory === join(parent, parts.at(-1) ?? "") ? [] : [[name, directory]];
  });
}

function finderSource(moved: readonly [string, string][]): string {
  const items = moved.map(([name, path]) => `    ${JSON.stringify(name)}: ${pathLiteral(path)},`);
  return `import os
import sys
from importlib.machinery import ModuleSpec

DIRECTORIES = {
${items.join("\n")}
}


class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        directory = DIRECTORIES.get(name)
        if directory is None:
            return None
        init = os.path.join(directory, "__init__.py")
        if os.path.exists(init):
            from importlib.util import spec_from_file_location

            return spec_from_file_location(name, init)
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [directory]
        return spec


sys.meta_path.insert(0, Finder)
`;
}
