import * as v from "valibot";
import {
  checkSchemaSync,
  DynametaError,
  FIELDS,
  type Field,
  isField,
  type KeyPath,
  type Location,
  type ProviderContext,
  quote,
  type Source,
  suggest,
  type Table,
} from "../../core/sdk.ts";

/** One configured plugin, in either form. */
export interface EntryConfig {
  /** An entry-point name or an import path. */
  readonly name: string;
  readonly settings: Table;
  /** The directory of a plugin that lies in the project. */
  readonly path?: string | undefined;
  /** In scikit-build-core's older form, the field that the table is named after. */
  readonly legacyField?: Field | undefined;
  /** Its index in the array, which tells equal entries apart. */
  readonly position?: number;
  readonly locate: (path: KeyPath) => Location;
}

/** A plugin that is ready to be asked. */
export interface Entry {
  readonly location: Location;
  /** What it sets, unless only running it can tell. */
  readonly fields: readonly Field[] | undefined;
  /** Its value for `step.field`, or `undefined`. */
  give(step: Step): unknown;
  requires?(context: ProviderContext<unknown>): Promise<readonly string[]> | readonly string[];
  /** A source that the core must know of, because it may generate files. */
  readonly source?: Source;
}

/** What an entry can see when it is asked. */
export interface Step {
  readonly context: ProviderContext<unknown>;
  readonly field: Field;
  /** A field as the static table and the entries before this one leave it. */
  earlier(field: Field): Promise<unknown>;
  /** Like `earlier`, but a field that no entry sets may come from elsewhere, such as Cargo.toml. */
  lookUp(field: Field): Promise<unknown>;
  /** All of `[project]` so far, and the further fields that can be resolved on demand. */
  snapshot(): Promise<{ project: Table; pending: readonly Field[] }>;
}

export function settableField(name: string, location: Location): Field {
  if (isField(name) && name !== "name") return name;
  const settable = FIELDS.filter((field) => field !== "name");
  throw new DynametaError(`${quote(name)} is not a field that a plugin can set`, {
    location,
    help: suggest(name, settable) ?? `the fields are ${settable.join(", ")}`,
  });
}

export function requireDeclared(
  field: Field,
  declared: readonly Field[],
  location: Location,
): void {
  if (declared.includes(field)) return;
  throw new DynametaError(`this plugin sets \`${field}\`, which is not listed in \`dynamic\``, {
    location,
    help: `add "${field}" to \`dynamic\` in [project]`,
  });
}

/** A plugin's settings. An unknown one is an error. */
export function readSettings<Entries extends v.ObjectEntries>(
  config: EntryConfig,
  entries: Entries,
): v.InferOutput<v.StrictObjectSchema<Entries, undefined>> {
  return checkSchemaSync(v.strictObject(entries), config.settings, {
    name: `the entry for ${quote(config.name)}`,
    locate: config.locate,
  });
}

/** An entry that sets one field. */
export function entryFor(config: EntryConfig, field: string, give: Entry["give"]): Entry {
  const fields: Field[] = [settableField(field, config.locate(["field"]))];
  return { location: config.locate(["provider"]), fields, give };
}
