import type { KeyPath, Location, Rule } from "../../core/sdk.ts";
import { setuptoolsProject } from "../setuptools/project.ts";
import { computedSource } from "../shared/computed-source.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import { pluginVersionRules, tableGivesVersion } from "../shared/setuptools-plugin.ts";
import { buildRequires, type ToolContext } from "../shared/tool.ts";
import { noHistory } from "../shared/version-plugin.ts";
import { keepsVersionInCfg } from "./cfg-version.ts";
import { scmSource } from "./source.ts";

const TABLES = ["setuptools_scm", "vcs-versioning"];

/** `[tool.setuptools_scm]`, `[tool.vcs-versioning]`, and the other ways to switch the tool on. */
export default async function setuptoolsScm(context: ToolContext): Promise<Rule[]> {
  const { pyproject } = context;
  // hatch-vcs ignores the table, which its users keep to silence a warning.
  const isHatchVcs = pyproject.get("tool", "hatch", "version", "source") === "vcs";
  if (isHatchVcs && context.builder === "dynameta") return [];
  const { keywords, hidden } = await setuptoolsProject(context).setupCall();
  const keyword = keywords.get("use_scm_version");
  const isGiven = keywords.has("version") && keywords.get("version")?.value !== null;
  // Before release 8, setuptools-scm replaces even the version that `setup()` is given.
  const isReplaced = isGiven && isPinnedBelow(pyproject, "setuptools-scm", "8");
  if (isReplaced && keyword !== undefined && keyword.value !== false) {
    return [needsRunning("version", "this old release of setuptools-scm", keyword.location)];
  }
  // What `setup()` is given outranks the table, and the setuptools dialect reads that.
  if (keyword !== undefined || (isGiven && !isReplaced)) return [];

  const name = TABLES.find((table) => pyproject.table("tool", table) !== undefined);
  const options = (name && pyproject.table("tool", name)) || {};
  const written = [options.version_file, options.write_to];
  if (name !== undefined) {
    if (await keepsVersionInCfg(context)) return [];
    const locate = (path: KeyPath) => pyproject.locate("tool", name, ...path);
    const source = scmSource(options, locate([]), locate);
    const rules = await pluginVersionRules(context, source, written);
    if (!(await hasVersionInCfg(context))) return rules;
    // "Nothing here" would pass on to that version, which is a placeholder.
    const refusal = computedSource("setuptools-scm", source.location, (inner) => {
      throw noHistory(inner, "setuptools-scm", "finds no repository");
    });
    return rules.map((rule) => ({ ...rule, sources: [...rule.sources, refusal] }));
  }
  if (await tableGivesVersion(context, written)) return [];
  const location = await impliedByRequirement(context, isGiven || hidden !== undefined);
  return location ? pluginVersionRules(context, scmSource(options, location)) : [];
}

/** Where `build-system.requires` names the tool, unless it may be there only to list files. */
async function impliedByRequirement(
  context: ToolContext,
  mayGiveVersion: boolean,
): Promise<Location | undefined> {
  const requires = buildRequires(context);
  const index = requires.findIndex(({ name }) => name === "setuptools-scm");
  if (index === -1) return undefined;
  const location = context.pyproject.locate("build-system", "requires", index);
  if (/\[[^\]]*\bsimple\b/.test(requires[index]?.text ?? "")) return location;
  if (mayGiveVersion || (await hasVersionInCfg(context))) return undefined;
  context.warn("setuptools-scm is required but not configured; the version is taken from git", {
    location,
    notes: ["setuptools-scm 10 itself would leave the version at 0.0.0"],
    help: "add an empty [tool.setuptools_scm] table",
  });
  return location;
}

async function hasVersionInCfg(context: ToolContext): Promise<boolean> {
  return (await setuptoolsProject(context).setupCfg()).get("metadata")?.has("version") === true;
}
