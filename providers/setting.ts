import * as v from "valibot";
import { defineProvider, isScalarField, isTableField, quote, valueAt } from "../core/sdk.ts";
import { contentTypeOption } from "./option.ts";
import { interpretText } from "./text/by-field.ts";

export default defineProvider({
  name: "setting",
  description: "A config-setting (`-C key=value`), read as `file` would read it",
  uses: "environment",
  options: v.strictObject({
    setting: v.pipe(v.string(), v.description("The setting's key. Empty counts as unset")),
    "content-type": contentTypeOption,
  }),
  resolve(context) {
    const { field, options } = context;
    const given = valueAt(context.settings, [options.setting]);
    const holdsMany = isTableField(field)
      ? context.key === undefined || field === "optional-dependencies" || field === "entry-points"
      : !isScalarField(field);
    const text =
      holdsMany && Array.isArray(given) ? given.join("\n") : context.setting(options.setting);
    if (text?.trim()) return interpretText(text, context);
    return context.nothing(`the setting ${quote(options.setting)} is not given`);
  },
});
