import * as v from "valibot";

/** An optional key, with the description that the JSON Schema and `dynameta providers` show. */
export function option<Schema extends v.GenericSchema>(schema: Schema, description: string) {
  return v.optional(v.pipe(schema, v.description(description)));
}

/** The option of every source that can give a readme as text. */
export const contentTypeOption = option(
  v.string(),
  "For a readme: its type, such as `text/markdown`",
);
