/** versioneer: `setup(version=versioneer.get_version())`, with its table or section. */

import type { Rule } from "../../core/sdk.ts";
import { entriesOf } from "../setuptools/cfg-options.ts";
import { calledName, hasSetupFiles, setuptoolsProject } from "../setuptools/project.ts";
import { toolTable } from "../shared/foreign-table.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import { pluginVersionRules, setupKeyword } from "../shared/setuptools-plugin.ts";
import { hasTool, type ToolContext } from "../shared/tool.ts";
import { type PluginSettings, pluginSource } from "../shared/version-plugin.ts";
import { provider, type Release, schema } from "./source.ts";

export default async function versioneer(context: ToolContext): Promise<Rule[]> {
  const keyword = await setupKeyword(context, "version", "versioneer");
  const isCalled = calledName(keyword) === "versioneer.get_version";
  // A project that has come to us may have kept the table, and dropped its setup.py.
  const isKept = context.builder === "dynameta" && hasTool(context, "versioneer");
  if (!isCalled && !(isKept && !(await hasSetupFiles(context)))) return [];
  const settings = await settingsOf(context);
  const release = await releaseOf(context);
  if (settings === undefined || release === undefined) {
    const cause = settings
      ? "the project's own versioneer.py"
      : "versioneer, which has no settings";
    return [needsRunning("version", cause, keyword?.location ?? context.pyproject.locate("tool"))];
  }
  const table = { ...settings.table, release };
  return pluginVersionRules(context, pluginSource(provider, schema, { ...settings, table }));
}

async function settingsOf(context: ToolContext): Promise<PluginSettings | undefined> {
  const inPyproject = toolTable(context.pyproject, "versioneer");
  if (Object.keys(inPyproject.table).length > 0) return inPyproject;
  const section = entriesOf(await setuptoolsProject(context).setupCfg(), "versioneer");
  const entries = [...section].map(([key, option]) => {
    const name = key.toLowerCase();
    return [name === "vcs" ? "VCS" : name, option] as const;
  });
  const first = entries[0]?.[1];
  if (first === undefined) return undefined;
  return {
    table: Object.fromEntries(entries.map(([key, option]) => [key, option.text()])),
    locate: ([key]) => (entries.find(([name]) => name === key)?.[1] ?? first).location,
  };
}

/** From the project's own copy, if it has one; else from the newest release that it admits. */
async function releaseOf(context: ToolContext): Promise<Release | undefined> {
  if (await context.exists("versioneer.py")) {
    const text = await context.readText("versioneer.py", "python");
    if (!text.includes("def git_pieces_from_vcs(")) return undefined;
    return {
      needsDigit: text.includes("[[:digit:]]"),
      countsOnPost: text.includes("def pep440_split_post("),
      hasFixedId: text.includes("--abbrev=7"),
    };
  }
  const hasFixedId = !isPinnedBelow(context.pyproject, "versioneer", "0.30");
  return { needsDigit: true, countsOnPost: true, hasFixedId };
}
