import { setupMentions } from "../shared/setup-mentions.ts";
import { hasTool, type Tool } from "../shared/tool.ts";

export const setuptoolsGitVersioning: Tool = {
  name: "setuptools-git-versioning",
  requirement: "setuptools-git-versioning",
  readBy: ["setuptools"],
  applies: (context) =>
    context.wants("version") &&
    (hasTool(context, "setuptools-git-versioning") ||
      setupMentions(context, "setuptools_git_versioning")),
  load: () => import("./dialect.ts"),
};
