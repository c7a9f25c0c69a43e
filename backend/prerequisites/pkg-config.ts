import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import type { Target } from "../platform/target.ts";
import { type Missing, PKG_CONFIG_MODULE } from "./schema.ts";

export async function missingLibraries(
  modules: readonly string[],
  place: Place,
  target: Target,
): Promise<Missing[]> {
  if (modules.length === 0) return [];
  const env = environmentFor(target, place.environment);
  const program = (env.PKG_CONFIG ? [env.PKG_CONFIG] : ["pkg-config", "pkgconf"])
    .map((name) => findProgram(name, place))
    .find((file) => file !== undefined);
  if (program === undefined) {
    const remedy = "install it, and their development packages";
    return [{ what: `pkg-config, to find the libraries ${modules.join(", ")}`, remedy }];
  }
  const ask = (...args: string[]) => runProgram(program, args, { cwd: place.directory, env });
  const missing = modules.map(async (module): Promise<Missing[]> => {
    const [, name = "", operator, version] = PKG_CONFIG_MODULE.exec(module) ?? [];
    // pkg-config reads `gmp>=6` as one name.
    const query = operator === undefined ? name : `${name} ${operator} ${version}`;
    if ((await ask("--exists", query)).status === 0) return [];
    const found = (await ask("--modversion", name)).stdout.trim();
    const what = `the library ${query} (pkg-config ${found ? `found ${found}` : "did not find it"})`;
    return [{ what, remedy: "install its development package, or set PKG_CONFIG_PATH" }];
  });
  return (await Promise.all(missing)).flat();
}

/** Build scripts use the crate pkg-config, which prefers variables that name the target. */
function environmentFor({ triple, isCross }: Target, environment: Environment): Environment {
  const names = ["PKG_CONFIG", "PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR", "PKG_CONFIG_SYSROOT_DIR"];
  const chosen = names.map((name) => [
    name,
    environment[`${name}_${triple}`] ??
      environment[`${name}_${triple.replaceAll("-", "_")}`] ??
      environment[`${isCross ? "TARGET" : "HOST"}_${name}`] ??
      environment[name],
  ]);
  return { ...environment, ...Object.fromEntries(chosen) };
}
