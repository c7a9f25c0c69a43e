import { needsRunning } from "./shared/needs-running.ts";
import { hasTool, type Tool, type ToolDialect } from "./shared/tool.ts";

const PLUGINS = ["poetry-dynamic-versioning", "setuptools-git-versioning", "versioningit"];

const refuse: ToolDialect = ({ pyproject }) =>
  PLUGINS.filter((plugin) => {
    const table = pyproject.table("tool", plugin);
    return table !== undefined && table.enable !== false && table.enabled !== false;
  }).map((plugin) => needsRunning("version", plugin, pyproject.locate("tool", plugin)));

/** Plugins that we do not read. Any version that is written down beside them is a placeholder. */
export const versionPlugins: Tool = {
  name: "version-plugin",
  readBy: ["setuptools", "poetry"],
  applies: (context) => hasTool(context, ...PLUGINS),
  load: async () => ({ default: refuse }),
};
