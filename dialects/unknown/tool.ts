import type { Tool } from "../shared/tool.ts";

/** Only these backends call plugins that are merely installed. hatch's must be named in a table. */
export const unknownPlugins: Tool = {
  name: "unknown plugins",
  readBy: ["setuptools", "pdm"],
  // setuptools applies `[project]` after its plugins, so they cannot change a static field.
  applies: ({ builder, hasProjectTable, pyproject }) =>
    builder === "pdm" || !hasProjectTable || pyproject.get("project", "dynamic", 0) !== undefined,
  load: () => import("./plugins.ts"),
};
