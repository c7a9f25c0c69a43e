import { hasSetupFiles } from "../setuptools/project.ts";
import type { Tool } from "../shared/tool.ts";

/** Only these backends call plugins that are merely installed. hatch's must be named in a table. */
export const unknownPlugins: Tool = {
  name: "unknown plugins",
  readBy: ["setuptools", "pdm"],
  applies(context) {
    const { builder, hasProjectTable, pyproject } = context;
    if (builder === "pdm") return true;
    // setuptools applies `[project]` after its plugins, so they cannot change a static field.
    if (hasProjectTable && pyproject.get("project", "dynamic", 0) === undefined) return false;
    return builder === "setuptools" || hasSetupFiles(context);
  },
  load: () => import("./plugins.ts"),
};
