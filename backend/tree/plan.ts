import type { Location } from "../../core/diagnostics/diagnostic.ts";
import type { SetuptoolsLayout } from "./setuptools/layout.ts";

export type Format = "sdist" | "wheel";

/** One item of maturin's `include` or `exclude`. */
export interface FilePattern {
  readonly pattern: string;
  readonly formats: readonly Format[];
  readonly location?: Location | undefined;
}

/** What the settings say about a project's tree. Paths are absolute. */
export interface TreePlan {
  /** The directory that packages are imported from. */
  readonly pythonRoot: string;
  /** Package directories and single modules below `pythonRoot`. */
  readonly packages: readonly string[];
  /** If it is set, it says which packages there are, in place of the two above. */
  readonly setuptools?: SetuptoolsLayout | undefined;
  /** Dotted names. What an editable install left of these in the tree is never packed. */
  readonly extensionModules: readonly string[];
  readonly include: readonly FilePattern[];
  readonly exclude: readonly FilePattern[];
  /** The directory that becomes the wheel's `.data`. */
  readonly data?: string | undefined;
  /** Further files that a wheel is made from, such as the `.pyi` of a pure Rust module. */
  readonly stubs?: readonly string[] | undefined;
  /** The Cargo.toml of every crate that some build may compile. */
  readonly manifests: readonly string[];
  readonly sdistGenerator: "cargo" | "git";
  readonly targetDirectory?: string | undefined;
}

/** The folders that a wheel's data directory may hold. */
export const DATA_SCHEMES = ["data", "headers", "platlib", "purelib", "scripts"];
