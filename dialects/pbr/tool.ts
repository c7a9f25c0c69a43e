import { setupMentions } from "../shared/setup-mentions.ts";
import type { Tool } from "../shared/tool.ts";

export const pbr: Tool = {
  name: "pbr",
  backends: ["pbr.build"],
  wraps: "setuptools",
  requirement: "pbr",
  readBy: ["setuptools"],
  applies: (context) => context.backend === "pbr.build" || setupMentions(context, "pbr"),
  load: () => import("./dialect.ts"),
};
