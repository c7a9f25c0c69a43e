import * as v from "valibot";
import { defineProvider } from "../core/sdk.ts";

export default defineProvider({
  name: "value",
  description: "A fixed value: the end of a fallback list",
  uses: "files",
  options: v.strictObject({
    value: v.pipe(
      v.union(
        [v.string(), v.array(v.unknown()), v.record(v.string(), v.unknown())],
        'expected text, a list or a table; put a number in quotes, as in "1.10"',
      ),
      v.description("The value, as `[project]` would hold it"),
    ),
  }),
  resolve: ({ options }) => options.value,
});
