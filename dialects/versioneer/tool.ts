import { setupMentions } from "../shared/setup-mentions.ts";
import { hasTool, type Tool } from "../shared/tool.ts";

export const versioneer: Tool = {
  name: "versioneer",
  requirement: "versioneer",
  readBy: ["setuptools"],
  applies: (context) =>
    context.wants("version") &&
    (hasTool(context, "versioneer") || setupMentions(context, "versioneer")),
  load: () => import("./dialect.ts"),
};
