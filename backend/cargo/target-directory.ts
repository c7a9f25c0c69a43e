import { join, resolve } from "node:path";
import type { Place } from "../../core/process/find.ts";
import type { Crate } from "../config/crate.ts";
import type { BuildFlags } from "../config/flags.ts";
import { configPath, readCargoConfig, valuesOfFlag } from "./config.ts";

/** Where cargo, run at `place` with a unit's arguments, puts what it builds of `crate`. */
export function targetDirectoryOf(
  crate: Crate,
  flags: BuildFlags,
  place: Place,
  cargoArguments: readonly string[] = (flags.config ?? []).map((value) => `--config=${value}`),
): string {
  const given =
    flags["target-dir"] ||
    valuesOfFlag("--target-dir", cargoArguments)[0] ||
    place.environment.CARGO_TARGET_DIR;
  if (given) return resolve(place.directory, given);
  const config = readCargoConfig(place, cargoArguments);
  return configPath(config, place, "build", "target-dir") ?? join(crate.workspaceRoot, "target");
}
