import { optionsOf } from "../setuptools/cfg-options.ts";
import { setuptoolsProject } from "../setuptools/project.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import type { ToolContext } from "../shared/tool.ts";

/**
 * Whether a version in setup.cfg wins over git's, as it does from setuptools-scm 9.2 on. A project
 * that has both was written for earlier releases, so where we are the backend, git still wins.
 */
export async function keepsVersionInCfg(context: ToolContext): Promise<boolean> {
  const version = optionsOf(await setuptoolsProject(context).setupCfg(), "metadata").get("version");
  if (context.builder !== "setuptools" || !version?.raw || version.raw.includes("attr"))
    return false;
  if (isPinnedBelow(context.pyproject, "setuptools-scm", "9.2")) return false;
  context.warn("this version is published instead of git's, though setuptools-scm is configured", {
    location: version.location,
    notes: ["setuptools-scm replaced it only before release 9.2"],
    help: "remove it, or setuptools-scm's configuration",
  });
  return true;
}
