import type { ToolDialect } from "../shared/tool.ts";
import { taggedVersionSource } from "./directives.ts";
import { tableKeywords } from "./dynamic-table.ts";
import { rulesFromKeywords } from "./fields.ts";
import { hasSetupFiles } from "./project.ts";

/**
 * setuptools takes each argument of `setup()` from the first of `[tool.setuptools]`, `setup.py`
 * and `setup.cfg` that has it. So do we, and only then turn arguments into fields.
 */
const setuptools: ToolDialect = async (context) => {
  const legacy = (await hasSetupFiles(context))
    ? await (await import("./metadata-keywords.ts")).readSetupFiles(context)
    : undefined;
  const fromTable = await tableKeywords(context, legacy?.packageDirectories ?? {});
  const keywords = new Map([...(legacy?.keywords ?? []), ...fromTable]);
  const tag = legacy?.versionTag;
  const version = context.wants("version") ? keywords.get("version") : undefined;
  if (tag !== undefined && version !== undefined) {
    keywords.set("version", taggedVersionSource(version, tag));
  } else if (tag !== undefined) {
    context.warn("setuptools would add this to the version, and we do not", {
      location: tag.location,
      help: "remove it, or make it a part of the version",
    });
  }
  return rulesFromKeywords(keywords, context);
};

export default setuptools;
