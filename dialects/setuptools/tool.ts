import { hasTool, type Tool } from "../shared/tool.ts";
import { hasSetupFiles } from "./project.ts";

export const setuptools: Tool = {
  name: "setuptools",
  backends: ["setuptools.build_meta", "scikit_build_core.setuptools.build_meta"],
  requirement: "setuptools",
  readBy: ["setuptools"],
  allowsUnmatchedLicenseFiles: true,
  applies: (context) =>
    context.builder === "setuptools" ||
    hasTool(context, "setuptools.dynamic", "setuptools.license-files", "distutils") ||
    hasSetupFiles(context),
  load: () => import("./dialect.ts"),
};
