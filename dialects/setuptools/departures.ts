/** Warnings for where setuptools would publish something that we do not. */

import { isPinnedBelow } from "../shared/pins.ts";
import type { ToolContext } from "../shared/tool.ts";
import { optionsOf } from "./cfg-options.ts";
import { setuptoolsProject } from "./project.ts";

export async function warnOfDepartures(context: ToolContext): Promise<void> {
  if (!context.wants("version")) return;
  await warnOfOwnCommand(context);
  await warnOfPlaceholder(context);
}

/** The commands that write the metadata can be replaced without setup.py, too. */
async function warnOfOwnCommand(context: ToolContext): Promise<void> {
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

/** A project that has both was written for the releases in which git won. */
async function warnOfPlaceholder(context: ToolContext): Promise<void> {
  const { pyproject } = context;
  const project = setuptoolsProject(context);
  const version = optionsOf(await project.setupCfg(), "metadata").get("version");
  if (context.builder !== "setuptools" || !version?.raw || version.raw.includes("attr")) return;
  if (!(await project.configuresScm()) || isPinnedBelow(pyproject, "setuptools-scm", "9")) return;
  context.warn("this version is not used, as setuptools-scm is configured", {
    location: version.location,
    notes: ["setuptools-scm 8 replaces it, but 9.2 and later publish it instead of git's"],
    help: "remove it",
  });
}
