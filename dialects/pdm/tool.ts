import { hasTool, type Tool } from "../shared/tool.ts";

export const pdm: Tool = {
  name: "pdm",
  backends: ["pdm.backend", "pdm.pep517.api"],
  requirement: "pdm-backend",
  readBy: ["pdm"],
  applies: (context) => context.builder === "pdm" || hasTool(context, "pdm.version"),
  load: () => import("./dialect.ts"),
};
