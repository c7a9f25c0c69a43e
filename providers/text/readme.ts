import * as v from "valibot";

/** The option of every source that can give a readme as text. */
export const contentTypeOption = v.optional(
  v.pipe(v.string(), v.description("For a readme: its type, such as `text/markdown`")),
);
