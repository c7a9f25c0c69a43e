import * as v from "valibot";
import { type DialectContext, located, type Source } from "../../core/sdk.ts";
import { excerpt } from "../../providers/text/excerpt.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";
import { substitute } from "../../static-python/patterns/replacement.ts";
import { computedSource, readTable } from "../shared/computed-source.ts";

const TABLE = ["tool", "hatch", "metadata", "hooks", "fancy-pypi-readme"];

const text = v.optional(v.string());
const fileFragment = v.object({
  path: v.string(),
  "start-after": text,
  "start-at": text,
  "end-before": text,
  pattern: text,
});
const schema = v.object({
  "content-type": v.picklist(["text/markdown", "text/x-rst"]),
  fragments: v.array(v.union([v.object({ text: v.string() }), fileFragment])),
  substitutions: v.optional(
    v.array(
      v.object({
        pattern: v.string(),
        replacement: v.string(),
        "ignore-case": v.optional(v.boolean()),
      }),
    ),
    [],
  ),
});

/** The readme that hatch-fancy-pypi-readme assembles from its table. */
export function fancyReadmeSource({ pyproject }: DialectContext): Source {
  return computedSource("fancy-pypi-readme", pyproject.locate(...TABLE), async (context) => {
    const config = readTable(pyproject, TABLE, schema);
    let readme = "";
    for (const [index, fragment] of config.fragments.entries()) {
      if ("text" in fragment) {
        readme += fragment.text;
      } else {
        const whole = await context.readText(fragment.path);
        const location = pyproject.locate(...TABLE, "fragments", index);
        readme += located(location, () => excerpt(whole, fragment));
      }
    }
    for (const [index, substitution] of config.substitutions.entries()) {
      readme = located(pyproject.locate(...TABLE, "substitutions", index), () => {
        const regex = new PythonRegex(substitution.pattern, substitution["ignore-case"] ? "i" : "");
        return substitute(regex, substitution.replacement, readme);
      });
    }
    for (const [placeholder, field] of PLACEHOLDERS) {
      if (!readme.includes(placeholder)) continue;
      readme = readme.split(placeholder).join(await context.project(field));
    }
    return { text: readme, "content-type": config["content-type"] };
  });
}

const PLACEHOLDERS = [
  ["$HFPR_PACKAGE_NAME", "name"],
  ["$HFPR_VERSION", "version"],
] as const;
