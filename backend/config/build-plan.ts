import type { Location } from "../../core/diagnostics/diagnostic.ts";
import type { TreePlan } from "../tree/plan.ts";
import type { Crate } from "./crate.ts";
import type { BuildFlags } from "./flags.ts";
import type { BuildSettings } from "./settings.ts";

/** A shared library that Python loads. */
export interface Library {
  readonly kind: "library";
  /** `python` is any extension module. Unless they are declared, the build reveals the bindings. */
  readonly bindings: "python" | "cffi" | "uniffi" | undefined;
  /** The dotted import name. */
  readonly module: string;
  /** There is no Python package of the project's to put it in, so one is made around it. */
  readonly standalone: boolean;
  /** For a standalone library, the absolute path of its `.pyi` file. */
  readonly stub?: string | undefined;
}

export interface Executable {
  readonly kind: "executable";
  /** Cargo's name for it. */
  readonly binary: string;
  /** Its name among the installed commands, if it is one. */
  readonly command: string | undefined;
  /** Its dotted place inside a package, if it has one. */
  readonly module?: string | undefined;
}

/** A Cargo feature, for every Python or for some. */
export interface Feature {
  readonly name: string;
  readonly pythonVersion?: string | undefined;
  readonly pythonImplementation?: string | undefined;
}

/** Files that a build script leaves in its `OUT_DIR`. */
export interface OutDirRule {
  /** A path that keeps only its last part, or a glob whose matches keep their whole path. */
  readonly source: { readonly path: string } | { readonly glob: string };
  /** A `/`-separated directory of the wheel. */
  readonly destination: string;
  /** The package whose build script it is. */
  readonly crate: string;
  readonly location: Location;
}

/** One thing for cargo to build. */
export interface RustUnit {
  readonly crate: Crate;
  readonly product: Library | Executable;
  readonly profile: string;
  readonly features: readonly Feature[];
  readonly cargoArguments: readonly string[];
  /** For the final crate alone. */
  readonly rustcArguments: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  readonly outDirRules: readonly OutDirRule[];
  /** A specifier that the project declares, besides the crate's own `rust-version`. */
  readonly rustVersion?: string | undefined;
  /** Under setuptools-rust, an `abi3` feature with no version leaves the tag to `bdist_wheel`. */
  readonly ignoresBareAbi3?: boolean;
  readonly optional: boolean;
  readonly location: Location;
}

/** What a build is to do, decided from the configuration alone: no cargo, no Python. */
export interface BuildPlan {
  readonly settings: BuildSettings;
  readonly flags: BuildFlags;
  /** Every unit that the project has. Under `pure`, none of them is built. */
  readonly units: readonly RustUnit[];
  readonly tree: TreePlan;
  readonly auditwheel: BuildSettings["values"]["auditwheel"];
}

export function nameOf({ product }: RustUnit): string {
  return product.kind === "library" ? product.module : product.binary;
}
