import type { KeyPath, Location, Rule } from "../../core/sdk.ts";
import { setuptoolsProject } from "../setuptools/project.ts";
import { pluginVersionRules, tableGivesVersion } from "../shared/setuptools-plugin.ts";
import { buildRequires, type ToolContext } from "../shared/tool.ts";
import { scmSource } from "./source.ts";

const TABLES = ["setuptools_scm", "vcs-versioning"];

/** `[tool.setuptools_scm]`, `[tool.vcs-versioning]`, and the other ways to switch the tool on. */
export default async function setuptoolsScm(context: ToolContext): Promise<Rule[]> {
  const { pyproject } = context;
  // hatch-vcs ignores the table, which its users keep to silence a warning.
  const isHatchVcs = pyproject.get("tool", "hatch", "version", "source") === "vcs";
  if (isHatchVcs && context.builder === "dynameta") return [];
  const { keywords, hidden } = await setuptoolsProject(context).setupCall();
  // What `setup()` is given outranks the table, and the setuptools dialect reads that.
  if (keywords.has("version") || keywords.has("use_scm_version")) return [];

  const name = TABLES.find((table) => pyproject.table("tool", table) !== undefined);
  const options = (name && pyproject.table("tool", name)) || {};
  const written = [options.version_file, options.write_to];
  if (name !== undefined) {
    const locate = (path: KeyPath) => pyproject.locate("tool", name, ...path);
    return pluginVersionRules(context, scmSource(options, locate([]), locate), written);
  }
  if (await tableGivesVersion(context, written)) return [];
  const location = await impliedByRequirement(context, hidden !== undefined);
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
  const setupCfg = (await context.exists("setup.cfg")) ? await context.readText("setup.cfg") : "";
  if (mayGiveVersion || /^version\s*[=:]/m.test(setupCfg)) return undefined;
  context.warn("setuptools-scm is required but not configured; the version is taken from git", {
    location,
    notes: ["setuptools-scm 10 itself would leave the version at 0.0.0"],
    help: "add an empty [tool.setuptools_scm] table",
  });
  return location;
}
