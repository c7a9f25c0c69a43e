import { hasTool, type Tool } from "../shared/tool.ts";

export const dynamicMetadata: Tool = {
  name: "dynamic-metadata",
  applies: (context) => hasTool(context, "dynamic-metadata"),
  load: () => import("./dialect.ts"),
};
