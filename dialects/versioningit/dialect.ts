import { type Rule, valueAt } from "../../core/sdk.ts";
import { isLeftOver, pluginVersionRules } from "../shared/setuptools-plugin.ts";
import type { ToolContext } from "../shared/tool.ts";
import { OWN_FILE, versioningitSource } from "./source.ts";

/** versioningit as a plugin of setuptools. It replaces whatever version `setup()` is given. */
export default async function versioningit(context: ToolContext): Promise<Rule[]> {
  if (await context.exists(OWN_FILE)) {
    const document = await context.readToml(OWN_FILE);
    if (document.table("tool", "versioningit") === undefined) {
      context.warn(`versioningit is off, as ${OWN_FILE} has no \`[tool.versioningit]\``, {
        location: document.locate(),
        help: "put the settings below that heading, or remove the file",
      });
      return [];
    }
  }
  const source = await versioningitSource(context);
  if (await isLeftOver(context, "versioningit", source.location)) return [];
  return pluginVersionRules(context, source, [valueAt(source.options, ["write", "file"])]);
}
