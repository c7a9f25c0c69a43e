/** How a plugin's version meets setuptools' own settings. */

import { basename } from "node:path";
import type { Location, Rule, Source } from "../../core/sdk.ts";
import { hasSetupFiles, setuptoolsProject } from "../setuptools/project.ts";
import type { SetupKeyword } from "../setuptools/setup-call.ts";
import { taggedVersion } from "../setuptools/version-tag.ts";
import { setupMentions } from "./setup-mentions.ts";
import { buildRequires, requirementName, requires, type ToolContext } from "./tool.ts";

/** The argument of `setup()`. The script is parsed only if its text holds `mention`. */
export async function setupKeyword(
  context: ToolContext,
  keyword: string,
  mention = keyword,
): Promise<SetupKeyword | undefined> {
  if (!(await setupMentions(context, mention))) return undefined;
  return (await setuptoolsProject(context).setupCall()).keywords.get(keyword);
}

/**
 * The plugin's version replaces any in setup.py or setup.cfg, and gets `tag_build` like them.
 * `written` are the files that the plugin puts it into.
 */
export async function pluginVersionRules(
  context: ToolContext,
  source: Source,
  written: readonly unknown[] = [],
): Promise<Rule[]> {
  if (await tableGivesVersion(context, written)) return [];
  const tagged = await taggedVersion(source, context);
  // A source that adds the tag would hide the files that the plugin's source generates.
  return [{ field: "version", sources: [...new Set([tagged, source])] }];
}

/** `[tool.setuptools.dynamic]` wins over a plugin, unless it reads the plugin's file back. */
export async function tableGivesVersion(
  context: ToolContext,
  files: readonly unknown[],
): Promise<boolean> {
  const directive = context.pyproject.table("tool", "setuptools", "dynamic", "version");
  if (directive === undefined) return false;
  const written = files.filter((path) => typeof path === "string");
  if (written.length === 0) return true;
  const isWritten = (path: unknown) => written.some((p) => basename(p) === basename(String(path)));
  if (typeof directive.attr !== "string") return ![directive.file].flat().some(isWritten);

  const { configuredDirectories, ModuleFinder } = await import(
    "../../static-python/evaluate/finder.ts"
  );
  const names = directive.attr.trim().split(".");
  const finder = new ModuleFinder(context, configuredDirectories(context.pyproject));
  const module = await finder.find(names.slice(0, -1));
  if (module === undefined || module.kind === "namespace" || isWritten(module.path)) return false;
  // A module that spells the version out has its own; any other is taken to import the file's.
  const literals = /^(\w+) *(?::[^=\n]+)?= *["'(]/gm;
  const text = await context.readText(module.path, "python");
  return [...text.matchAll(literals)].some(([, name]) => name === names.at(-1));
}

/** Whether setuptools would build without the plugin that a table configures. It says so. */
export async function isLeftOver(
  context: ToolContext,
  plugin: string,
  location: Location,
): Promise<boolean> {
  if (context.builder !== "setuptools" || !requires(context, "setuptools")) return false;
  const required = [...buildRequires(context), ...(await setupRequires(context))];
  if (required.some(({ name }) => name === plugin)) return false;
  context.warn(`this table is not used, as the build does not require ${plugin}`, {
    location,
    help: `add "${plugin}" to \`build-system.requires\`, or remove the table`,
  });
  return true;
}

/** The packages in `setup_requires`, which setuptools installs before it calls its plugins. */
export async function setupRequires(
  context: ToolContext,
): Promise<{ name: string; location: Location }[]> {
  if (!(await hasSetupFiles(context))) return [];
  const inCfg = (await setuptoolsProject(context).setupCfg()).get("options")?.get("setup_requires");
  const given = (await setupKeyword(context, "setup_requires")) ?? inCfg;
  if (given === undefined) return [];
  const items = ["partial" in given ? given.partial : given.value].flat(2);
  return items
    .flatMap((item) => (typeof item === "string" ? item.split("\n") : []))
    .map((line) => ({ name: requirementName(line), location: given.location }))
    .filter(({ name }) => name !== "");
}
