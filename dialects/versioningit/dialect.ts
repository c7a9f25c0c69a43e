import { type Rule, valueAt } from "../../core/sdk.ts";
import { isLeftOver, pluginVersionRules } from "../shared/setuptools-plugin.ts";
import type { ToolContext } from "../shared/tool.ts";
import { versioningitSource } from "./source.ts";

/** versioningit as a plugin of setuptools. It replaces whatever version `setup()` is given. */
export default async function versioningit(context: ToolContext): Promise<Rule[]> {
  const source = await versioningitSource(context);
  if (await isLeftOver(context, "versioningit", source.location)) return [];
  return pluginVersionRules(context, source, [valueAt(source.options, ["write", "file"])]);
}
