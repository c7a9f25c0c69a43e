import { setuptoolsProject } from "../setuptools/project.ts";
import type { Tool } from "../shared/tool.ts";

export const pbr: Tool = {
  name: "pbr",
  backends: ["pbr.build"],
  wraps: "setuptools",
  requirement: "pbr",
  readBy: ["setuptools"],
  applies: async (context) =>
    context.backend === "pbr.build" || /\bpbr\b/.test(await setuptoolsProject(context).script()),
  load: () => import("./dialect.ts"),
};
