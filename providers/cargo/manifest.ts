import { dirname, resolve } from "node:path";
import {
  DynametaError,
  isFile,
  isTable,
  type KeyPath,
  type Location,
  quote,
  type TomlDocument,
} from "../../core/sdk.ts";
import { findWorkspaceManifest } from "./workspace.ts";

/** A provider's context, a dialect's, or the backend's `ProjectFiles`. */
interface TomlReader {
  readToml(path: string): TomlDocument | Promise<TomlDocument>;
}

/** The value of a `[package]` key, from the manifest that holds it. */
export interface PackageValue {
  readonly value: unknown;
  readonly location: Location;
  /** The absolute directory that the value starts from, if it is a path. */
  readonly directory: string;
}

/** The settings that tell where the Python code is. A build has them with its overrides applied. */
interface PythonLayout {
  readonly "python-source"?: string | undefined;
  readonly "python-packages"?: readonly string[] | undefined;
}

const NESTED = "rust/Cargo.toml";

/**
 * The absolute path of the project's `Cargo.toml`, by maturin's rules and setuptools-rust's.
 * `undefined` if none is configured and none is in the usual places.
 */
export function findManifest(
  root: string,
  pyproject: TomlDocument,
  layout: PythonLayout = writtenLayout(pyproject),
): string | undefined {
  const configured = maturinKey(pyproject, "manifest-path") ?? soleExtensionPathKey(pyproject);
  if (configured !== undefined) return configuredManifest(root, pyproject, configured);
  const isNested =
    layout["python-source"] !== undefined ||
    isPythonFirst(root, pyproject.get("project", "name"), layout["python-packages"]);
  const usual = isNested ? [NESTED, "Cargo.toml"] : ["Cargo.toml"];
  return usual.map((path) => resolve(root, path)).find(isFile);
}

/**
 * `package.KEY` of `manifest`, through `KEY.workspace = true`; `undefined` if it is not set.
 * A manifest that has no `[package]` answers from `[workspace.package]`.
 */
export async function packageValue(
  reader: TomlReader,
  manifest: TomlDocument,
  key: string,
): Promise<PackageValue | undefined> {
  if (manifest.table("package") === undefined) {
    return valueIn(manifest, ["workspace", "package", key]);
  }
  const own = valueIn(manifest, ["package", key]);
  if (own === undefined || !isTable(own.value) || own.value.workspace !== true) return own;

  const workspaceFile = findWorkspaceManifest(manifest);
  if (workspaceFile === undefined) {
    throw new DynametaError(`${quote(key)} is inherited, but the crate is in no workspace`, {
      location: own.location,
      help: "build from a checkout of the whole workspace, or give the value here",
    });
  }
  const inherited = valueIn(await reader.readToml(workspaceFile), ["workspace", "package", key]);
  if (inherited !== undefined) return inherited;
  throw new DynametaError(`${quote(key)} is inherited, but the workspace does not set it`, {
    location: own.location,
    help: `set it under \`[workspace.package]\` in ${workspaceFile}`,
  });
}

function valueIn(document: TomlDocument, path: KeyPath): PackageValue | undefined {
  const value = document.get(...path);
  if (value === undefined) return undefined;
  return { value, location: document.locate(...path), directory: dirname(document.file) };
}

/** Where one of maturin's settings is given; our table comes first. */
function maturinKey(pyproject: TomlDocument, key: string): KeyPath | undefined {
  return [
    ["tool", "dynameta", key],
    ["tool", "maturin", key],
  ].find((path) => pyproject.get(...path) !== undefined);
}

/** Among several crates, none speaks for the project. */
function soleExtensionPathKey(pyproject: TomlDocument): KeyPath | undefined {
  for (const tool of ["dynameta", "setuptools-rust"]) {
    const keys = ["ext-modules", "bins"].flatMap((kind) => {
      const entries = pyproject.get("tool", tool, kind);
      return Array.isArray(entries) ? entries.map((_, at) => ["tool", tool, kind, at, "path"]) : [];
    });
    if (keys.length === 0) continue;
    const paths = new Set(keys.map((key) => pyproject.get(...key)));
    return paths.size === 1 && !paths.has(undefined) ? keys[0] : undefined;
  }
  return undefined;
}

function configuredManifest(root: string, pyproject: TomlDocument, key: KeyPath): string {
  const path = pyproject.get(...key);
  if (typeof path === "string" && isFile(resolve(root, path))) return resolve(root, path);
  throw new DynametaError(`there is no Cargo manifest at ${quote(String(path))}`, {
    location: pyproject.locate(...key),
    help: "give the path of a Cargo.toml, starting from the directory of pyproject.toml",
  });
}

/** Whether the crate is in `rust/`, and a package of the project's in `src/`. */
export function isPythonFirst(
  root: string,
  name: unknown,
  packages: readonly string[] = [],
): boolean {
  if (typeof name !== "string" || !isFile(resolve(root, NESTED))) return false;
  return [name.replaceAll("-", "_"), ...packages].some((directory) =>
    isFile(resolve(root, "src", directory, "__init__.py")),
  );
}

function writtenLayout(pyproject: TomlDocument): PythonLayout {
  const written = (key: string) => {
    const path = maturinKey(pyproject, key);
    return path && [pyproject.get(...path)].flat().map(String);
  };
  return {
    "python-source": written("python-source")?.[0],
    "python-packages": written("python-packages"),
  };
}
