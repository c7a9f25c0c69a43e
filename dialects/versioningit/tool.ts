import { hasTool, type Tool } from "../shared/tool.ts";

/** Under hatch it is a version source, which that dialect asks for. */
export const versioningit: Tool = {
  name: "versioningit",
  requirement: "versioningit",
  readBy: ["setuptools"],
  applies: (context) =>
    context.wants("version") &&
    context.pyproject.get("tool", "hatch", "version", "source") !== "versioningit" &&
    (hasTool(context, "versioningit") || context.exists("versioningit.toml")),
  load: () => import("./dialect.ts"),
};
