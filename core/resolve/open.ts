import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { statIfExists } from "../files/paths.ts";
import { ProjectFiles } from "../files/project-files.ts";
import { TomlDocument } from "../files/toml.ts";
import type { Registry } from "./dialect.ts";
import type { OpenedProject } from "./opened.ts";
import { UnpackedSdist } from "./unpacked-sdist.ts";

const PYPROJECT = "pyproject.toml";

/**
 * Reads the configuration of the project at `path`: a directory, or its pyproject.toml. Where
 * `isUnbounded` says so, its paths may lead anywhere. Those of an unpacked sdist never may.
 */
export function open(
  path: string,
  registry: Registry,
  isUnbounded: (directory: string) => boolean = () => false,
): OpenedProject {
  const top = projectDirectory(path);
  const isOpen = (): boolean =>
    statIfExists(join(top, "PKG-INFO")) === undefined && isUnbounded(top);
  const topFiles = new ProjectFiles(top, () => registry.enclosingRoots(top), isOpen);
  const file = join(top, PYPROJECT);
  const hasPyproject = topFiles.exists(file);
  const pyproject = hasPyproject ? topFiles.readToml(file) : new TomlDocument("", file);
  const name = pyproject.get("project", "name");
  const found = UnpackedSdist.find(topFiles);
  const sdist = typeof name === "string" && !found?.isOf(name) ? undefined : found;

  const member = sdist?.record?.projectDirectory ?? ".";
  const root = member === "." ? top : projectDirectory(topFiles.confine(member));
  const files = new ProjectFiles(root, () => [top, ...registry.enclosingRoots(top)], isOpen);
  if (hasPyproject) files.inputs.add(file);
  return { root, pyproject, files, sdist, sdistRoot: sdist && top };
}

/** The real path of the directory that `path` names. */
export function projectDirectory(path: string): string {
  const absolute = resolve(path);
  const stats = statIfExists(absolute);
  if (stats?.isDirectory()) return realpathSync.native(absolute);
  if (stats !== undefined && basename(absolute) === PYPROJECT) {
    return realpathSync.native(dirname(absolute));
  }
  const cause = stats === undefined ? "does not exist" : "is no project";
  throw new DynametaError(`${quote(path)} ${cause}`, {
    help: "name a project's directory or its pyproject.toml; `metadata` takes archives too",
  });
}
