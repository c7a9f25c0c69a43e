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
  /** Called for each warning before the resolution ends, also if it fails. */
  readonly onWarning?: ((warning: Diagnostic) => void) | undefined;
}

/** The options of a resolution that is not for a build. */
export interface ExportOptions extends ResolveOptions {
  /** Resolve only these fields, so that a fault in another does not count. */
  readonly fields?: readonly Field[] | undefined;
  /** A dynamic field that cannot be resolved gives a warning, and is listed in `dynamic`. */
  readonly partial?: boolean | undefined;
  /** Run the project's own build backend if a field cannot be known without it. */
  readonly askBackend?: boolean | undefined;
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
  /** A provider's name, `static`, `default`, `none`, `PKG-INFO`, `backend`, or an override's name. */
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

/** The result with `fields` or `partial`. `metadata` marks the fields in `dynamic` as `Dynamic`. */
export interface PartialProject extends Omit<ResolvedProject, "project"> {
  readonly project: Partial<ProjectTable>;
  /** The fields that are not known, or were not asked for. Any other that is absent is empty. */
  readonly dynamic: readonly Field[];
}
