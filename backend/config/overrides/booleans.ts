import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { valueAt } from "../../../core/files/toml.ts";
import type { Settings } from "../../../core/resolve/provider.ts";

/** How a variable reads as a condition: true unless it is unset, empty, zero or a word for "no". */
export function isTruthy(value: string | undefined): boolean {
  return !/^(0*|n|no|off|false|f)$/i.test(value ?? "");
}

/** How a boolean setting reads. It is strict, so that a slip cannot pass for "yes". */
export function parseBoolean(text: string): boolean | undefined {
  if (/^(1|y|yes|on|true|t)$/i.test(text)) return true;
  return /^(0|n|no|off|false|f)$/i.test(text) ? false : undefined;
}

/** Each value of a config-setting. Empty counts as unset. */
export function settingValues(settings: Settings, key: string): string[] {
  const values = valueAt(settings, [key]) as Settings[string] | undefined;
  return [values ?? []].flat().filter((value) => value !== "");
}

export function invalidSetting(key: string, value: string, help: string | undefined): Error {
  return new DynametaError(`invalid value in ${quote(`-C ${key}=${value}`)}`, { help });
}
