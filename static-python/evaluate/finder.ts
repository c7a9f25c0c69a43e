import { posix } from "node:path";
import {
  DynametaError,
  isTable,
  type ProjectReader,
  quote,
  type TomlDocument,
} from "../../core/sdk.ts";

export interface ModuleFile {
  /** Relative to the project's root. For a namespace package, the directory. */
  readonly path: string;
  readonly kind: "module" | "package" | "namespace";
}

/** setuptools' mapping from packages to directories. The key `""` is for all the others. */
export type PackageDirectories = Readonly<Record<string, string>>;

const USUAL_ROOTS = [".", "src", "python"];

/** Finds a project's modules by their dotted names. */
export class ModuleFinder {
  readonly #reader: ProjectReader;
  readonly #directories: Map<string, string>;
  readonly #searchPaths: readonly string[];
  readonly #roots = new Set(USUAL_ROOTS);

  /** `searchPaths` are tried in order, ahead of the project's usual directories. */
  constructor(
    reader: ProjectReader,
    directories: PackageDirectories,
    searchPaths: readonly string[] = [],
  ) {
    this.#searchPaths = searchPaths;
    this.#reader = reader;
    this.#directories = new Map(Object.entries(directories));
  }

  addRoot(directory: string): void {
    this.#roots.add(directory);
  }

  async find(name: readonly string[]): Promise<ModuleFile | undefined> {
    const tiers = this.#tiers(name);
    for (const bases of tiers) {
      const found = new Map<string, ModuleFile>();
      for (const base of bases) {
        const file = await this.#sourceAt(base);
        if (file !== undefined) found.set(base, file);
      }
      if (found.size > 1) {
        const paths = [...found.values()].map((file) => quote(file.path)).join(" and ");
        throw new DynametaError(`${paths} could each be the module ${quote(name.join("."))}`, {
          help: 'say which directory holds the packages, as in `package-dir = { "" = "src" }`',
        });
      }
      for (const [base, file] of found) {
        // The rest of the package is in the same place.
        const top = posix.join(base, ...name.slice(1).map(() => ".."));
        if (bases.length > 1) this.#directories.set(name[0] ?? "", top);
        return file;
      }
    }
    for (const path of tiers.flat()) {
      if (await this.#reader.isDirectory(path)) return { path, kind: "namespace" };
    }
    return undefined;
  }

  /** Where the module may be, as paths without `.py`. Within a tier, none is to be preferred. */
  #tiers(name: readonly string[]): string[][] {
    if (name.length === 0) return [];
    for (let length = name.length; length > 0; length--) {
      const directory = this.#directories.get(name.slice(0, length).join("."));
      if (directory !== undefined) return [[posix.join(directory, ...name.slice(length))]];
    }
    const root = this.#directories.get("");
    const first = [...this.#searchPaths, ...(root === undefined ? [] : [root])];
    const tiers = [...first.map((directory) => [directory]), [...this.#roots]];
    return tiers.map((roots) => roots.map((directory) => posix.join(directory, ...name)));
  }

  async #sourceAt(base: string): Promise<ModuleFile | undefined> {
    const packagePath = posix.join(base, "__init__.py");
    if (await this.#reader.exists(packagePath)) return { path: packagePath, kind: "package" };
    const path = `${base}.py`;
    return (await this.#reader.exists(path)) ? { path, kind: "module" } : undefined;
  }
}

/** Where `pyproject.toml` says that the packages are. */
export function configuredDirectories(pyproject: TomlDocument): PackageDirectories {
  for (const tool of ["dynameta", "maturin"]) {
    const source = pyproject.get("tool", tool, "python-source");
    if (typeof source === "string") return { "": source };
  }
  const mapping = pyproject.get("tool", "setuptools", "package-dir");
  if (isTable(mapping) && Object.values(mapping).every((path) => typeof path === "string")) {
    return mapping as PackageDirectories;
  }
  const where = pyproject.get("tool", "setuptools", "packages", "find", "where");
  const isSingle = Array.isArray(where) && where.length === 1 && typeof where[0] === "string";
  return isSingle ? { "": where[0] } : {};
}
