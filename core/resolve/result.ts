import type { Diagnostic, Location } from "../diagnostics/diagnostic.ts";
import type { ProjectFiles } from "../files/project-files.ts";
import type { TomlDocument } from "../files/toml.ts";
import type { Field, ProjectTable } from "../project/fields.ts";
import type {
  BuildState,
  Environment,
  GeneratedFile,
  PythonEnvironment,
  Settings,
} from "./provider.ts";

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
  /** A provider's name, or `static`, `default`, `override` or `PKG-INFO`. */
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

/** A project's configuration, before any field is resolved. */
export interface OpenedProject {
  readonly root: string;
  /** In an sdist of a workspace member, this file is at the top and `root` is below it. */
  readonly pyproject: TomlDocument;
  readonly files: ProjectFiles;
  /** The top directory of the unpacked sdist, if the project is one. */
  readonly sdistRoot: string | undefined;
}

/** All that a build needs. */
export interface BuildableProject extends ResolvedProject, OpenedProject {
  /** Each `License-File`, and the absolute path of its content. */
  readonly licenseFiles: ReadonlyMap<string, string>;
  /** In the states `sdist`, `wheel` and `editable`. They replace source files at their paths. */
  readonly generatedFiles: readonly GeneratedFile[];
  /**
   * The file at the top of an sdist that carries values to later builds, if one is needed.
   * `projectDirectory` is where `root` lies in the sdist: `.`, or a `/`-separated path.
   */
  sdistRecord(projectDirectory: string): GeneratedFile | undefined;
}
