import { isTable, type Rule } from "../../core/sdk.ts";
import { toolTable } from "../shared/foreign-table.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { isLeftOver, pluginVersionRules, setupKeyword } from "../shared/setuptools-plugin.ts";
import type { ToolContext } from "../shared/tool.ts";
import { type PluginSettings, pluginSource } from "../shared/version-plugin.ts";
import { NAME, provider, schema } from "./source.ts";

/** Its table, or the same keys in `setup(setuptools_git_versioning={...})`. */
export default async function setuptoolsGitVersioning(context: ToolContext): Promise<Rule[]> {
  let settings: PluginSettings = toolTable(context.pyproject, NAME);
  const keyword = await setupKeyword(context, "setuptools_git_versioning");
  if (keyword !== undefined && keyword.value !== null) {
    if (!isTable(keyword.value)) return [needsRunning("version", "setup.py", keyword.location)];
    const entries = Object.entries(keyword.value).filter(([, value]) => value !== null);
    settings = { table: Object.fromEntries(entries), locate: () => keyword.location };
  }
  // An empty table leaves the plugin off.
  if (Object.keys(settings.table).length === 0 || settings.table.enabled === false) return [];
  if (keyword === undefined && (await isLeftOver(context, NAME, settings.locate([])))) return [];
  return pluginVersionRules(context, pluginSource(provider, schema, settings));
}
