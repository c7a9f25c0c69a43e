import {
  invalidSetting,
  isTruthy,
  parseBoolean,
  settingValues,
} from "../config/overrides/booleans.ts";
import type { BuildRequest } from "../request.ts";

/** Set by the tools that build packages for others to install. */
const RELEASE_VARIABLES = ["CIBUILDWHEEL", "CONDA_BUILD", "PIWHEELS_BUILD"];

/**
 * Why a failure may not be forgiven, by `optional` or by an `if.failed` retry; `undefined` if it
 * may. A wheel that is made to be published must never lose its extension unnoticed.
 */
export function whyStrict(
  request: Pick<BuildRequest, "caller" | "settings" | "environment" | "editable">,
): string | undefined {
  const asked = settingValues(request.settings, "optional").at(-1);
  if (asked !== undefined) {
    const isOptional = parseBoolean(asked);
    if (isOptional === undefined) throw invalidSetting("optional", asked, "use `true` or `false`");
    return isOptional ? undefined : "`-C optional=false` forgives no failure";
  }
  const variable = RELEASE_VARIABLES.find((name) => isTruthy(request.environment[name]));
  // `dynameta develop` makes nothing to publish.
  const isForInstalling = request.caller === "frontend" || request.editable;
  if (variable === undefined && isForInstalling) return undefined;
  const situation = variable === undefined ? "under `dynameta build`" : `when ${variable} is set`;
  return `no failure is forgiven ${situation}, unless \`-C optional=true\` asks for it`;
}
