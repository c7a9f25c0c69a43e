import type { Diagnostic, Location } from "../diagnostics/diagnostic.ts";
import type { Field, ProjectTable } from "../project/fields.ts";
import type { BuildState, Environment, PythonEnvironment, Settings } from "./provider.ts";

export interface ResolveOptions {
  /** Default: `metadata_wheel`. */
  readonly state?: BuildState | undefined;
  readonly settings?: Settings | undefined;
  /** Default: `process.env`. */
  readonly environment?: Environment | undefined;
  readonly python?: PythonEnvironment | undefined;
  /** Refuse to run the project's code, and read no variable that it names. */
  readonly noExec?: boolean | undefined;
  /** Make warnings errors. */
  readonly strict?: boolean | undefined;
  /** Called for each warning as it arises, also if the resolution then fails. */
  readonly onWarning?: ((warning: Diagnostic) => void) | undefined;
}

/** A source that had nothing to give. */
export interface PassedOver {
  readonly source: string;
  readonly location: Location;
  readonly reason: string;
}

/** Where a value, or a part of one, came from. */
export interface Provenance {
  readonly field: Field;
  /** The entry of a table field that the source served. */
  readonly key?: string | undefined;
  /** A provider's name, `static`, `default`, `none`, `PKG-INFO`, or an override's name. */
  readonly source: string;
  /** Where the source is configured. */
  readonly location?: Location | undefined;
  /** Where the value stands. */
  readonly origin?: Location | undefined;
  /** Absolute paths of the files that the source read. */
  readonly files: readonly string[];
  readonly passedOver: readonly PassedOver[];
}

export interface ResolvedProject {
  /** The absolute directory that the project's relative paths start from. */
  readonly root: string;
  readonly project: ProjectTable;
  /** Core metadata: PKG-INFO in the state `sdist`, else METADATA. */
  readonly metadata: string;
  /** Fields whose value may differ between wheels built from one sdist. */
  readonly perWheel: readonly Field[];
  readonly provenance: readonly Provenance[];
  /** Absolute paths of every file that was read. */
  readonly inputs: readonly string[];
  readonly warnings: readonly Diagnostic[];
}
