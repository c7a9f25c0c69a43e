import { hasTool, type Tool } from "../shared/tool.ts";

export const poetry: Tool = {
  name: "poetry",
  backends: ["poetry.core.masonry.api", "poetry.masonry.api"],
  requirement: "poetry-core",
  readBy: ["poetry", "maturin"],
  applies: (context) => context.builder === "poetry" || hasTool(context, "poetry"),
  load: () => import("./dialect.ts"),
};
