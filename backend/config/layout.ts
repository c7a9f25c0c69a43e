import { join, resolve } from "node:path";
import { DynametaError, type Location, located, quote } from "../../core/diagnostics/diagnostic.ts";
import { relativePosix } from "../../core/files/paths.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { archiveName } from "../../core/standards/names.ts";
import { isPythonFirst } from "../../providers/cargo/manifest.ts";
import { DATA_SCHEMES } from "../tree/plan.ts";
import type { Crate } from "./crate.ts";
import type { BuildSettings } from "./settings.ts";
import { checkModuleName } from "./unit-options.ts";

/** Where maturin's rules put a crate and the Python code around it. Paths are absolute. */
export interface MaturinLayout {
  /** The module's name, as Python will import it. */
  readonly module: string;
  readonly moduleLocation: Location;
  readonly pythonRoot: string;
  /** The module's top package, if the project's tree has it. */
  readonly package?: string;
  /** For a crate with no Python package, `<module>.pyi` in the project's root. */
  readonly stub?: string | undefined;
  /** `<module>.data` in the project's root. */
  readonly data: string | undefined;
  /** What to say if a library is built, and cannot get the dotted name that it was given. */
  readonly loss?: string | undefined;
}

export function maturinLayout(
  opened: OpenedProject,
  settings: BuildSettings,
  crate: Crate,
): MaturinLayout {
  const { root, files } = opened;
  const { name, module = name, moduleLocation } = moduleNameOf(opened, settings, crate);
  const isInSrc = isPythonFirst(root, projectNameOf(opened), settings.values["python-packages"]);
  const pythonRoot =
    configuredDirectory(opened, settings, "python-source") ?? join(root, isInSrc ? "src" : "");
  const parts = module.split(".");
  // An executable's name may have a hyphen, but no name may lead out of the directory.
  if (parts.some((part) => !/^[^/\\]+$/.test(part))) {
    checkModuleName(module, moduleLocation, "write a dotted name, such as `demo._core`");
  }
  const data = implicitData(opened, [name, module]);
  const top = join(pythonRoot, parts[0] ?? "");
  if (isPackage(opened, top)) {
    // A module with the name of a package goes inside it.
    const inside = parts.length > 1 ? module : `${module}.${module}`;
    return { module: inside, moduleLocation, pythonRoot, package: top, data };
  }

  const missing = `there is no package ${quote(relativePosix(root, top))}`;
  if (settings.values["python-source"] !== undefined) {
    throw new DynametaError(`\`python-source\` is set, but ${missing}`, {
      location: settings.locate("python-source"),
      help: "create it, or set `module-name` to a name inside the package that you have",
    });
  }
  const last = parts.at(-1) ?? "";
  const loss =
    parts.length > 1 ? `${missing}, so the module will be imported as ${quote(last)}` : undefined;
  const stub = files.exists(`${last}.pyi`) ? files.confine(`${last}.pyi`) : undefined;
  return { module: last, moduleLocation, pythonRoot, stub, data, loss };
}

/** A directory with a crate's name may be the crate. Any other is a package, if only a namespace. */
export function isPackage({ files }: OpenedProject, directory: string): boolean {
  return (
    files.isDirectory(directory) &&
    (files.exists(join(directory, "__init__.py")) || !files.exists(join(directory, "Cargo.toml")))
  );
}

export function configuredDirectory(
  { files }: OpenedProject,
  settings: BuildSettings,
  key: "python-source" | "data",
): string | undefined {
  const path = settings.values[key];
  if (path === undefined) return undefined;
  if (files.isDirectory(path)) return located(settings.locate(key), () => files.confine(path));
  throw new DynametaError(`\`${key}\` is ${quote(path)}, which is not a directory`, {
    location: settings.locate(key),
    help: "create the directory, or correct the path; it starts from that of pyproject.toml",
  });
}

/** The directories, or single modules, that `python-packages` names. */
export function listedPackages(
  { root, files }: OpenedProject,
  settings: BuildSettings,
  pythonRoot: string,
): string[] {
  return (settings.values["python-packages"] ?? []).map((name, index) => {
    const paths = [name, name.replaceAll(".", "/"), `${name}.py`];
    const found = paths
      .map((path) => resolve(pythonRoot, path))
      .find((path) => files.isDirectory(path) || files.exists(path));
    if (found !== undefined && !relativePosix(pythonRoot, found).startsWith("..")) return found;
    const place = quote(relativePosix(root, pythonRoot) || ".");
    throw new DynametaError(`there is no package ${quote(name)} in ${place}`, {
      location: settings.locate("python-packages", index),
      help: "correct the name, or set `python-source` to the directory that holds it",
    });
  });
}

export function projectNameOf({ pyproject }: OpenedProject): string | undefined {
  const name = pyproject.get("project", "name");
  return typeof name === "string" ? name : undefined;
}

/** maturin refuses a hyphen in the last two; cargo and Python both read it as an underscore. */
function moduleNameOf(
  opened: OpenedProject,
  settings: BuildSettings,
  crate: Crate,
): { name: string; module?: string; moduleLocation: Location } {
  const configured = settings.values["module-name"];
  if (configured !== undefined)
    return { name: configured, moduleLocation: settings.locate("module-name") };
  const inManifest = { file: crate.manifest };
  const declared = crate.library?.declaredName;
  if (declared !== undefined) return { name: declared, moduleLocation: inManifest };
  const projectName = projectNameOf(opened);
  const name = projectName ?? crate.name;
  const moduleLocation = projectName ? opened.pyproject.locate("project", "name") : inManifest;
  return { name, module: name.replaceAll("-", "_"), moduleLocation };
}

/** maturin keeps the hyphen of an executable's project here: `my-tool.data`. */
function implicitData({ files }: OpenedProject, names: readonly string[]): string | undefined {
  const found = names.map((name) => `${name}.data`).find((path) => files.isDirectory(path));
  return found === undefined ? undefined : files.confine(found);
}

/** `<project>.data`, where no module names the directory. It must look like a wheel's. */
export function projectData(opened: OpenedProject, name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  const holdsScheme = (stem: string): boolean =>
    DATA_SCHEMES.some((scheme) => opened.files.isDirectory(`${stem}.data/${scheme}`));
  const stems = new Set([name, name.replaceAll("-", "_"), archiveName(name)]);
  const found = [...stems].filter((stem) => opened.files.isDirectory(`${stem}.data`));
  return implicitData(opened, found.filter(holdsScheme));
}
