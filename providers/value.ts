import * as v from "valibot";
import { defineProvider, isTable } from "../core/sdk.ts";

export default defineProvider({
  name: "value",
  description: "A fixed value: the end of a fallback list",
  uses: "files",
  options: v.strictObject({
    // Not `v.record`, which drops keys such as `constructor`.
    value: v.pipe(v.unknown(), v.description("The value, as `[project]` would hold it")),
  }),
  resolve({ options: { value }, error }) {
    if (typeof value === "string" || Array.isArray(value) || isTable(value)) return value;
    throw error("`value` must be text, a list or a table", {
      help: 'put a number in quotes, as in "1.10"',
    });
  },
});
