import * as v from "valibot";
import { checkSchemaSync, type Field, quote } from "../../core/sdk.ts";
import { type Entry, type EntryConfig, settableField } from "./entry.ts";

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
