import type { ToolContext } from "../shared/tool.ts";
import { optionsOf } from "./cfg-options.ts";
import { setuptoolsProject } from "./project.ts";

/** The commands that write the metadata can be replaced without setup.py, too. */
export async function warnOfOwnCommand(context: ToolContext): Promise<void> {
  if (!context.wants("version")) return;
  const { pyproject } = context;
  const inCfg = optionsOf(await setuptoolsProject(context).setupCfg(), "options").get("cmdclass");
  for (const command of ["egg_info", "dist_info"]) {
    const path = ["tool", "setuptools", "cmdclass", command];
    const isInTable = pyproject.get(...path) !== undefined;
    if (!isInTable && !inCfg?.raw.match(new RegExp(`\\b${command}\\s*=`))) continue;
    context.warn("this class may change the metadata", {
      location: isInTable ? pyproject.locate(...path) : inCfg?.location,
      notes: ["it is never run, so that would not show"],
    });
  }
}
