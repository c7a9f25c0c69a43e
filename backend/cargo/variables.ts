import { isTable, valueAt } from "../../core/files/toml.ts";
import type { Place } from "../../core/process/find.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { configPath, configValue, readCargoConfig } from "./config.ts";

/** Those that we read too, to choose the Python and the tag. */
const SHARED = /^((MACOSX|IPHONEOS)_DEPLOYMENT_TARGET|PYO3_(PYTHON|CONFIG_FILE|CROSS\w*))$/;

/** The environment, with what cargo's `[env]` sets of them: else our values would replace those. */
export function withConfiguredVariables(
  place: Place,
  cargoArguments: readonly string[] = [],
): Environment {
  const config = readCargoConfig(place, cargoArguments);
  const table = configValue(config, "env");
  const settings = Object.entries(isTable(table) ? table : {}).flatMap(([name, setting]) => {
    const isForced = valueAt(setting, ["force"]) === true;
    if (!SHARED.test(name) || (place.environment[name] !== undefined && !isForced)) return [];
    const value =
      valueAt(setting, ["relative"]) === true
        ? configPath(config, place, "env", name, "value")
        : (valueAt(setting, ["value"]) ?? setting);
    return typeof value === "string" ? [[name, value] as const] : [];
  });
  return { ...place.environment, ...Object.fromEntries(settings) };
}
