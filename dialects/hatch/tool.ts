import { hasTool, type Tool } from "../shared/tool.ts";

export const hatch: Tool = {
  name: "hatch",
  backends: ["hatchling.build", "hatchling.ouroboros"],
  requirement: "hatchling",
  readBy: ["hatch"],
  allowsUnmatchedLicenseFiles: true,
  applies: (context) =>
    context.builder === "hatch" ||
    hasTool(
      context,
      "hatch.version",
      "hatch.metadata.hooks",
      "hatch.build.hooks",
      "hatch.build.targets.wheel.hooks",
    ) ||
    context.exists("hatch.toml"),
  load: () => import("./dialect.ts"),
};
