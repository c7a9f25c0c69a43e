import type { Location, Warn } from "../diagnostics/diagnostic.ts";
import type { KeyPath, TomlDocument } from "../files/toml.ts";
import type { Field } from "../project/fields.ts";
import type {
  AnyProvider,
  Environment,
  ProjectReader,
  PythonEnvironment,
  Source,
} from "./provider.ts";

/** Where a field, or one entry of a table field, gets its value. Rules for one field add up. */
export interface Rule {
  readonly field: Field;
  readonly key?: string | undefined;
  /** A fallback list. */
  readonly sources: readonly Source[];
  /** If no source has a value, the field is empty rather than an error. */
  readonly optional?: boolean;
  /** The tool may not mean this field at all, so passing on to another tool needs no warning. */
  readonly tentative?: boolean;
  /** Applies to a `version` (with a warning), licence files or import names that the project leaves out. */
  readonly undeclared?: boolean;
  /** Applies even to a field that is not dynamic, as a build hook may change any. */
  readonly replacesStatic?: boolean;
}

export interface DialectContext extends ProjectReader {
  /** Empty if the project has no such file. */
  readonly pyproject: TomlDocument;
  /** `build-system.build-backend`, if it is given. */
  readonly backend: string | undefined;
  /** Without a `[project]` table, every field that a rule names is dynamic, `name` included. */
  readonly hasProjectTable: boolean;
  /** Whether a rule for `field` would be used. Configuration of other fields must not fail. */
  wants(field: Field): boolean;
  /** Rules from a table in the syntax of `[tool.dynameta.dynamic]`. */
  rulesAt(...path: KeyPath): Rule[];
  /** Publishes a header of core metadata that no field stands for. */
  setHeader(name: string, values: readonly string[]): void;
  readonly warn: Warn;
}

/** Translates another tool's configuration into our sources. */
export type Dialect = (context: DialectContext) => Rule[] | Promise<Rule[]>;

/** What loading a third-party provider may depend on. */
export interface LoadContext extends ProjectReader {
  readonly location: Location;
  readonly environment: Environment;
  readonly python: PythonEnvironment | undefined;
  /** Registers clean-up for when the resolution ends. */
  onClose(close: () => void | Promise<void>): void;
}

/** All that the core knows of providers. */
export interface Registry {
  /** By the key that names them in a source. */
  readonly builtIns: ReadonlyMap<string, () => Promise<AnyProvider>>;
  /** Loads what `provider = "..."` names. */
  load(specifier: string, context: LoadContext): Promise<AnyProvider>;
  /** The dialects that apply to a project, in order of precedence. */
  dialects(context: DialectContext): Promise<Dialect[]>;
  /** Whether the project's backend writes no `License` for this key of the `license` table. */
  omitsLicenseText(pyproject: TomlDocument, key: "file" | "text"): boolean;
  /** Whether the project's backend passes over a `license-files` pattern that matches no file. */
  allowsUnmatchedLicenseFiles?(pyproject: TomlDocument): boolean;
  /** Directories above `root` whose files belong to the project too. */
  enclosingRoots(root: string): string[];
}
