import type { Rule } from "../../core/sdk.ts";
import type { ToolContext } from "../shared/tool.ts";
import { warnOfDepartures } from "./departures.ts";
import type { Keywords } from "./directives.ts";
import { tableKeywords } from "./dynamic-table.ts";
import { rulesFromKeywords } from "./fields.ts";
import { leftoverRules } from "./leftovers.ts";
import { hasSetupFiles } from "./project.ts";
import { taggedVersion, versionTag } from "./version-tag.ts";

/**
 * setuptools takes each argument of `setup()` from the first of a plugin, `[tool.setuptools]`,
 * `setup.py` and `setup.cfg` that has it. So do we, and only then turn arguments into fields.
 */
export async function setuptoolsRules(
  context: ToolContext,
  fromPlugin: Keywords = new Map(),
): Promise<Rule[]> {
  await warnOfDepartures(context);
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
  else if (context.pyproject.get("project", "version") !== undefined) {
    const tag = await versionTag(context);
    if (tag !== undefined) {
      context.warn("setuptools would add this to the version, and we do not", {
        location: tag.location,
        help: "remove it, or make it a part of the version",
      });
    }
  }
  return [...rulesFromKeywords(keywords, context), ...(await leftoverRules(context))];
}

export default setuptoolsRules;
