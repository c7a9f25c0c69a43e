import { fewerLicenseFiles } from "../shared/license-files.ts";
import type { Tool } from "../shared/tool.ts";

/** It has no dynamic metadata and no `backends`: a dynamic field is left to the backend. */
export const uvBuild: Tool = {
  name: "uv",
  applies: ({ backend }) => backend === "uv_build",
  load: async () => ({ default: (context) => fewerLicenseFiles(context, "uv") }),
};
