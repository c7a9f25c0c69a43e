import { hasTool, type Tool } from "../shared/tool.ts";

export const hatch: Tool = {
  name: "hatch",
  backends: ["hatchling.build", "hatchling.ouroboros"],
  requirement: "hatchling",
  readBy: ["hatch"],
  applies: (context) =>
    hasTool(context, "hatch.version", "hatch.metadata.hooks") || context.exists("hatch.toml"),
  load: () => import("./dialect.ts"),
};
