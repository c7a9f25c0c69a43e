import type { Environment } from "../../core/resolve/provider.ts";
import { type CargoConfig, configValue, targetsThatSet, targetVariable } from "./config.ts";

export interface CargoAdditions {
  readonly environment: Record<string, string>;
  readonly cargoArguments: string[];
}

/**
 * Gives every crate `flags` (none may hold a space) on top of the user's. Cargo takes its flags
 * from the first of four places that has any, so ours must join that place and not outrank it.
 */
export function addRustflags(
  flags: readonly string[],
  triple: string,
  environment: Environment,
  config: CargoConfig,
): CargoAdditions {
  if (flags.length === 0) return { environment: {}, cargoArguments: [] };
  const extend = (name: string, separator = " ") => ({
    [name]: [environment[name] || [], flags].flat().join(separator),
  });
  if (environment.CARGO_ENCODED_RUSTFLAGS !== undefined) {
    return { environment: extend("CARGO_ENCODED_RUSTFLAGS", "\x1f"), cargoArguments: [] };
  }
  if (environment.RUSTFLAGS !== undefined) {
    return { environment: extend("RUSTFLAGS"), cargoArguments: [] };
  }
  const tables = targetsThatSet(config, "rustflags");
  const variable = targetVariable(triple, "rustflags");
  const own = configValue(config, "target", triple, "rustflags") as ArrayLike<unknown> | undefined;
  // Cargo appends these variables to what the files say.
  if (environment[variable] || own?.length) {
    return { environment: extend(variable), cargoArguments: [] };
  }
  // Only cargo knows which `cfg(...)` tables apply, so each gets the flags, and so does `[build]`.
  const cargoArguments = tables
    .filter((name) => name.startsWith("cfg("))
    .flatMap((name) => {
      const present = configValue(config, "target", name, "rustflags");
      // A list is appended to; a string is replaced.
      const value = typeof present === "string" ? [present, ...flags].join(" ") : flags;
      return ["--config", `target.${JSON.stringify(name)}.rustflags=${JSON.stringify(value)}`];
    });
  return { environment: extend("CARGO_BUILD_RUSTFLAGS"), cargoArguments };
}
