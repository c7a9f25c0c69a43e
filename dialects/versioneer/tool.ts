import { setuptoolsProject } from "../setuptools/project.ts";
import { hasTool, type Tool } from "../shared/tool.ts";

export const versioneer: Tool = {
  name: "versioneer",
  requirement: "versioneer",
  readBy: ["setuptools"],
  applies: async (context) =>
    context.wants("version") &&
    (hasTool(context, "versioneer") ||
      (await setuptoolsProject(context).script()).includes("versioneer")),
  load: () => import("./dialect.ts"),
};
