import type { Dialect } from "../core/sdk.ts";
import { VERSION_PLUGINS } from "./backends.ts";
import { needsRunning } from "./shared/needs-running.ts";

/** Plugins that we do not read. Any version that is written down beside them is a placeholder. */
const versionPlugin: Dialect = ({ pyproject }) =>
  VERSION_PLUGINS.filter((plugin) => {
    const table = pyproject.table("tool", plugin);
    return table !== undefined && table.enable !== false && table.enabled !== false;
  }).map((plugin) => needsRunning("version", plugin, pyproject.locate("tool", plugin)));

export default versionPlugin;
