import type { DiagnosticDetails, Location, Warn } from "../diagnostics/diagnostic.ts";
import type { Schema } from "../diagnostics/schema.ts";
import type { TextKind } from "../files/decode.ts";
import type { KeyPath, Table, TomlDocument } from "../files/toml.ts";
import type { Field, ListField, ProjectTable } from "../project/fields.ts";

type Awaitable<T> = T | Promise<T>;

/** What the metadata is for. Outside a build it is `metadata_wheel`. */
export type BuildState = "sdist" | "wheel" | "editable" | "metadata_wheel" | "metadata_editable";

/** Config-settings (`-C key=value`). A repeated key holds a list. */
export type Settings = Readonly<Record<string, string | readonly string[]>>;

export type Environment = Readonly<Record<string, string | undefined>>;

/** The Python that runs the build. */
export interface PythonEnvironment {
  readonly executable: string;
  /** Its `sys.path`, where the build requirements are installed. */
  readonly path: readonly string[];
}

/** A text file that goes into the archives without being in the project's tree. */
export interface GeneratedFile {
  /** Relative to the project's root, as if it were a source file. */
  readonly path: string;
  readonly text: string;
}

/** The outcome "nothing here": the next source is tried, and `reason` is shown if none is left. */
export class Nothing {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

/** Gives values to dynamic fields. Only `resolve` is required. */
export interface Provider<Options = Table> {
  /** Names the provider in messages. */
  readonly name?: string;
  /** One line, for `dynameta providers`. */
  readonly description?: string;
  /** Checks the source's keys, and gives `context.options` its type. Any Standard Schema. */
  readonly options?: Schema<Options>;
  /** The fields that it can serve; by default, all. */
  readonly fields?: readonly Field[];
  /**
   * What the value depends on. With `files`, the provider runs again in an unpacked sdist; with
   * `environment` (git, variables, settings) or `code`, the sdist carries the value instead.
   * `--no-exec` refuses `code`, which is the default, and what any third-party provider counts as.
   */
  readonly uses?: "files" | "environment" | "code";
  /** Whether wheels built from one sdist may get different values. Never true for the version. */
  readonly perWheel?: boolean | ((context: ProviderContext<Options>) => Awaitable<boolean>);
  /** Python packages that the frontend must install before `resolve` runs. */
  readonly buildRequires?:
    | readonly string[]
    | ((context: ProviderContext<Options>) => Awaitable<readonly string[]>);
  /**
   * Returns the field's value as it would be written in `[project]`, or the entry's if
   * `context.key` is set. `undefined` or `context.nothing(reason)` passes on to the next source.
   * Throwing stops the resolution.
   */
  resolve(context: ProviderContext<Options>): unknown;
  /** Files to add to the archives. Called once every field is known, whichever source gave it. */
  generateFiles?(context: ProviderContext<Options>): Awaitable<readonly GeneratedFile[]>;
}

/** A provider whose type of options no longer matters. */
export interface AnyProvider
  extends Omit<Provider<never>, "options" | "resolve" | "generateFiles"> {
  readonly options?: Schema;
  readonly resolve: (context: ProviderContext<never>) => unknown;
  readonly generateFiles?: (context: ProviderContext<never>) => Awaitable<readonly GeneratedFile[]>;
}

/** Reading a project. Paths start from `root`, and may not lead outside the project. */
export interface ProjectReader {
  /** The project's directory, as an absolute path. */
  readonly root: string;
  /**
   * A file's decoded text, with `\n` line ends. The file becomes an input of the sdist. If it does
   * not exist, the error that is thrown counts as "nothing here".
   */
  readText(path: string, kind?: TextKind): Promise<string>;
  /** Like `readText`, parsed, and able to locate its keys. */
  readToml(path: string): Promise<TomlDocument>;
  /** Whether there is a file at `path`. */
  exists(path: string): Promise<boolean>;
  isDirectory(path: string): Promise<boolean>;
  /** The sorted, relative paths of the files that match. */
  glob(patterns: string | readonly string[]): Promise<string[]>;
}

/** What a provider is given. Its functions may be destructured. */
export interface ProviderContext<Options = Table> extends ProjectReader {
  readonly field: Field;
  /** For a source under a table field, the entry's key: `dev` in `optional-dependencies.dev`. */
  readonly key: string | undefined;
  /** The source's keys, as the `options` schema gave them. */
  readonly options: Options;
  /** The project's pyproject.toml; empty if it has none. */
  readonly pyproject: TomlDocument;
  /** Where the source is configured. */
  readonly location: Location;
  readonly state: BuildState;
  /** True under `--no-exec`: run nothing that the project controls. */
  readonly noExec: boolean;
  /** Known when a build frontend calls us. */
  readonly python: PythonEnvironment | undefined;
  readonly settings: Settings;
  /** All variables, for child processes and fixed names. Use `env` for a name that a project chose. */
  readonly environment: Environment;
  /** One variable. Empty counts as unset, and so does every variable under `--no-exec`. */
  env(name: string): string | undefined;
  /** One config-setting: the last, if it is repeated. Empty counts as unset. */
  setting(key: string): string | undefined;
  /** Another field, resolved on demand; `undefined` if the project does not have it. */
  project<F extends Field>(field: F): Promise<ProjectTable[F]>;
  /**
   * The unvalidated value of another source or fallback list, or `Nothing`. It takes `Source`s, or
   * the same tables as `[tool.dynameta.dynamic]`, and serves this field unless `as` names another.
   */
  resolveSource(source: unknown, as?: { field: Field; key?: string }): Promise<unknown>;
  /** Says where the value stands, for `explain` and errors. By default, the first file read. */
  origin(location: Location): void;
  /** Return this for "nothing here", with the reason. */
  nothing(reason: string): Nothing;
  /** A location's file may be relative to `root`. Without one, the source's place is shown. */
  readonly warn: Warn;
  /** An error to throw, located as for `warn`. */
  error(message: string, details?: DiagnosticDetails): Error;
}

/** A provider with its options: one item of a fallback list. */
export class Source {
  /** A built-in's key, what `provider = "..."` would name, or a dialect's own provider. */
  readonly provider: string | AnyProvider;
  readonly options: Table;
  readonly location: Location;
  /** Where an option stands, if that is known more exactly than `location`. */
  readonly locateOption: (path: KeyPath, part?: "key") => Location;

  constructor(
    provider: string | AnyProvider,
    options: Table,
    location: Location,
    locateOption: (path: KeyPath, part?: "key") => Location = () => location,
  ) {
    this.provider = provider;
    this.options = options;
    this.location = location;
    this.locateOption = locateOption;
  }
}

type TextField = "name" | "version" | "description" | "requires-python";

/** What none of the fields `F` can hold. */
type Unfit<F extends Field> =
  | number
  | bigint
  | boolean
  | ([F] extends [TextField] ? readonly unknown[] : never)
  | ([F] extends [ListField] ? string : never);

/**
 * What `resolve` returns is inferred as `Result` only if all of it is unfit. Otherwise TypeScript
 * falls back on the constraint, which this type is part of. A plain return type would not do: it
 * would also refuse `unknown`, which `resolveSource` and unchecked options give.
 */
type NothingUnfit = symbol;

type Resolving<Result> =
  | { resolve(context: never): Awaitable<Result | Nothing | Error | null | undefined> }
  | { resolve(context: never): unknown };

type Verdict<Result> = NothingUnfit extends Result
  ? unknown
  : [Result] extends [never]
    ? unknown
    : { "resolve must return the field as [project] would hold it": never };

/** An identity function that gives a provider its types. A plain object works too. */
export function defineProvider<
  Options = Table,
  F extends Field = Field,
  Result extends Unfit<F> | NothingUnfit = NothingUnfit,
>(
  provider: Provider<Options> & { readonly fields?: readonly F[] | undefined } & Resolving<Result> &
    Verdict<Result>,
): Provider<Options> {
  return provider;
}
