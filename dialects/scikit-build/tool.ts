import { hasTool, type Tool } from "../shared/tool.ts";

export const scikitBuild: Tool = {
  name: "scikit-build",
  backends: ["scikit_build_core.build"],
  requirement: "scikit-build-core",
  readBy: ["scikit-build"],
  applies: (context) =>
    context.builder === "scikit-build" || hasTool(context, "scikit-build.metadata"),
  load: () => import("./dialect.ts"),
};
