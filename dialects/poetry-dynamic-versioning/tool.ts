import type { Tool } from "../shared/tool.ts";

export const poetryDynamicVersioning: Tool = {
  name: "poetry-dynamic-versioning",
  backends: ["poetry_dynamic_versioning.backend"],
  wraps: "poetry",
  requirement: "poetry-dynamic-versioning",
  readBy: ["poetry"],
  applies: ({ pyproject }) => Boolean(pyproject.get("tool", "poetry-dynamic-versioning", "enable")),
  load: () => import("./dialect.ts"),
};
