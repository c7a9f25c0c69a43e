import { dirname, join, resolve } from "node:path";
import { valueAt } from "../../core/files/toml.ts";
import type { Place } from "../../core/process/find.ts";
import type { Crate } from "../config/crate.ts";
import type { BuildFlags } from "../config/flags.ts";
import { readCargoConfig } from "./config.ts";

/** Where cargo, run at `place`, puts what it builds of `crate`. */
export function targetDirectoryOf(crate: Crate, flags: BuildFlags, place: Place): string {
  const { CARGO_TARGET_DIR, CARGO_BUILD_TARGET_DIR } = place.environment;
  const given = flags["target-dir"] || CARGO_TARGET_DIR || CARGO_BUILD_TARGET_DIR;
  if (given) return resolve(place.directory, given);
  for (const { file, data } of readCargoConfig(place)) {
    const configured = valueAt(data, ["build", "target-dir"]);
    // A path in a configuration file starts from the directory that holds `.cargo`.
    if (typeof configured === "string") return resolve(dirname(dirname(file)), configured);
  }
  return join(crate.workspaceRoot, "target");
}
