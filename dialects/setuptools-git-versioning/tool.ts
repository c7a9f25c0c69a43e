import { setuptoolsProject } from "../setuptools/project.ts";
import { hasTool, type Tool } from "../shared/tool.ts";

export const setuptoolsGitVersioning: Tool = {
  name: "setuptools-git-versioning",
  requirement: "setuptools-git-versioning",
  readBy: ["setuptools"],
  applies: async (context) =>
    context.wants("version") &&
    (hasTool(context, "setuptools-git-versioning") ||
      (await setuptoolsProject(context).script()).includes("setuptools_git_versioning")),
  load: () => import("./dialect.ts"),
};
