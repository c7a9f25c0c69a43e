import { resolve } from "node:path";
import * as v from "valibot";
import { defineProvider, lineAt, quote } from "../core/sdk.ts";
import { PythonRegex } from "../static-python/patterns/regex.ts";
import { contentTypeOption } from "./option.ts";
import { interpretText } from "./text/by-field.ts";

export default defineProvider({
  name: "regex",
  description: "The first match of a Python regex in a file, read as `file` would read it",
  uses: "files",
  options: v.strictObject({
    regex: v.pipe(
      v.string(),
      v.description("Gives its group `value`, else group 1. `^` and `$` match at every line"),
    ),
    path: v.pipe(v.string(), v.description("The file to search")),
    "content-type": contentTypeOption,
  }),
  async resolve(context) {
    const { path, regex: pattern } = context.options;
    const regex = new PythonRegex(pattern, "m");
    if (regex.groupCount === 0) {
      throw context.error(`${quote(pattern)} has no group to take the value from`, {
        help: "put parentheses around the part that is the value",
      });
    }
    const text = await context.readText(path, /\.pyi?$/.test(path) ? "python" : "text");
    const match = regex.search(text);
    const value = match?.groups[regex.groupNames.get("value") ?? 1];
    if (match === undefined || value === undefined) {
      return context.nothing(`${quote(pattern)} finds no value in ${quote(path)}`);
    }
    const origin = { file: resolve(context.root, path), line: lineAt(text, match.start) };
    context.origin(origin);
    return interpretText(value, context, origin);
  },
});
