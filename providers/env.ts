import * as v from "valibot";
import { defineProvider, quote } from "../core/sdk.ts";
import { contentTypeOption } from "./option.ts";
import { interpretText } from "./text/by-field.ts";

export default defineProvider({
  name: "env",
  description: "An environment variable, read as `file` would read it",
  uses: "environment",
  options: v.strictObject({
    env: v.pipe(v.string(), v.description("The variable's name. Empty counts as unset")),
    "content-type": contentTypeOption,
  }),
  resolve(context) {
    const name = context.options.env;
    const text = context.env(name);
    if (text !== undefined) return interpretText(text, context);
    const state = context.noExec ? "is not read under --no-exec" : "is not set";
    return context.nothing(`the variable ${quote(name)} ${state}`);
  },
});
