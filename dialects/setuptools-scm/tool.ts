import { hasTool, requires, type Tool } from "../shared/tool.ts";

export const setuptoolsScm: Tool = {
  name: "setuptools-scm",
  requirement: "setuptools-scm",
  readBy: ["setuptools"],
  applies: (context) =>
    context.wants("version") &&
    (hasTool(context, "setuptools_scm", "vcs-versioning") || requires(context, "setuptools-scm")),
  load: () => import("./dialect.ts"),
};
