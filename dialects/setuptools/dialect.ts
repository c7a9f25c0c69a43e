import type { Rule } from "../../core/sdk.ts";
import { withoutNamedLicenseFile } from "../shared/license-files.ts";
import type { ToolContext } from "../shared/tool.ts";
import type { Keywords } from "./directives.ts";
import { tableKeywords } from "./dynamic-table.ts";
import { rulesFromKeywords } from "./fields.ts";
import { leftoverRules } from "./leftovers.ts";
import { setOtherHeaders } from "./other-headers.ts";
import { warnOfOwnCommand } from "./own-command.ts";
import { hasSetupFiles } from "./project.ts";
import { staticVersionRules, taggedVersion } from "./version-tag.ts";

/**
 * setuptools takes each argument of `setup()` from the first of a plugin, `[tool.setuptools]`,
 * `setup.py` and `setup.cfg` that has it. So do we, and only then turn arguments into fields.
 */
export async function setuptoolsRules(
  context: ToolContext,
  fromPlugin: Keywords = new Map(),
): Promise<Rule[]> {
  await warnOfOwnCommand(context);
  const legacy = (await hasSetupFiles(context))
    ? await (await import("./metadata-keywords.ts")).readSetupFiles(context)
    : undefined;
  const fromTable = await tableKeywords(context, legacy?.packageDirectories ?? {});
  const keywords = new Map([...(legacy?.keywords ?? []), ...fromTable]);
  if (legacy?.call !== undefined) {
    const { unlessChanged } = await import("./side-effects.ts");
    for (const [keyword, source] of keywords)
      keywords.set(keyword, unlessChanged(keyword, source, legacy.call));
  }
  for (const [keyword, source] of fromPlugin) keywords.set(keyword, source);
  const version = context.wants("version") ? keywords.get("version") : undefined;
  if (version !== undefined) keywords.set("version", await taggedVersion(version, context));
  const rules = [...rulesFromKeywords(keywords, context), ...(await staticVersionRules(context))];
  if (context.builder !== "setuptools") return rules;
  await setOtherHeaders(context);
  if (!rules.some(({ field }) => field === "license-files"))
    rules.push(...withoutNamedLicenseFile(context, "setuptools"));
  return [...rules, ...(await leftoverRules(context))];
}

export default setuptoolsRules;
