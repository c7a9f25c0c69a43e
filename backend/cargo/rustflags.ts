import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { KeyPath } from "../../core/files/toml.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { type CargoConfig, configValue, targetsThatSet, targetVariable } from "./config.ts";

export interface CargoAdditions {
  readonly environment: Record<string, string>;
  readonly cargoArguments: string[];
}

/**
 * Gives every crate `flags` on top of the user's. Cargo takes its flags from the first of four
 * places that has any, so ours must join that place and not outrank it.
 */
export function addRustflags(
  flags: readonly string[],
  triple: string,
  environment: Environment,
  config: CargoConfig,
): CargoAdditions {
  if (flags.length === 0) return { environment: {}, cargoArguments: [] };
  const { CARGO_ENCODED_RUSTFLAGS: encoded, RUSTFLAGS: plain } = environment;
  const hasSpace = flags.some((flag) => /\s/.test(flag));
  const extend = (name: string, present: string | string[] | undefined, separator: string) => ({
    environment: { [name]: [present || [], flags].flat().join(separator) },
    cargoArguments: [],
  });
  if (encoded !== undefined || (plain !== undefined && hasSpace)) {
    return extend("CARGO_ENCODED_RUSTFLAGS", encoded ?? plain?.split(" ").filter(Boolean), "\x1f");
  }
  if (plain !== undefined) return extend("RUSTFLAGS", plain, " ");

  // Cargo appends a key's variable to what the files say, but splits it at spaces.
  const append = (variable: string, table: KeyPath): CargoAdditions =>
    hasSpace
      ? { environment: {}, cargoArguments: appendingArguments(flags, table, config) }
      : extend(variable, environment[variable], " ");
  const variable = targetVariable(triple, "rustflags");
  const own = [environment[variable], configValue(config, "target", triple, "rustflags")].flat();
  if (own.join("").trim() !== "") return append(variable, ["target", triple]);
  // Only cargo knows which `cfg(...)` tables apply, so each gets the flags, and so does `[build]`.
  const inTables = targetsThatSet(config, "rustflags")
    .filter((name) => name.startsWith("cfg("))
    .filter((name) => String(configValue(config, "target", name, "rustflags")).trim() !== "")
    .flatMap((name) => appendingArguments(flags, ["target", name], config));
  const inBuild = append("CARGO_BUILD_RUSTFLAGS", ["build"]);
  return { ...inBuild, cargoArguments: [...inTables, ...inBuild.cargoArguments] };
}

/** A list is appended to; a string is replaced. */
function appendingArguments(
  flags: readonly string[],
  table: KeyPath,
  config: CargoConfig,
): string[] {
  const present = configValue(config, ...table, "rustflags");
  const key = [...table.map((part) => JSON.stringify(part)), "rustflags"].join(".");
  const spaced = flags.find((flag) => /\s/.test(flag));
  if (typeof present === "string" && spaced !== undefined) {
    throw new DynametaError(
      `${quote(spaced)} has a space, so it cannot join cargo's ${quote(key)}`,
      {
        help: "write that setting as a list of strings",
      },
    );
  }
  const value = typeof present === "string" ? [present, ...flags].join(" ") : flags;
  return ["--config", `${key}=${JSON.stringify(value)}`];
}
