import { hasTool, type Tool } from "../shared/tool.ts";

export const flit: Tool = {
  name: "flit",
  backends: ["flit_core.buildapi", "flit.buildapi"],
  requirement: "flit-core",
  readBy: ["flit"],
  omitsLicenseText: true,
  dropsLicenseText: true,
  applies: (context) => context.builder === "flit" || hasTool(context, "flit"),
  load: () => import("./dialect.ts"),
};
