import type { BuiltUnit } from "../../cargo/messages.ts";
import type { WrapperJob } from "../../cargo/wrapper.ts";
import type { Crate } from "../../config/crate.ts";

/** A crate that the wheel holds, and every unit that cargo reported for it. */
export interface CrateBuild {
  readonly crate: Pick<Crate, "manifest" | "workspaceRoot" | "name">;
  readonly units: readonly BuiltUnit[];
  /** Under `crate-version = "project"`, the version that some crates were compiled with. */
  readonly versioned?: WrapperJob["versioned"];
  /** Lasts from one build to the next. */
  readonly cacheDirectory: string;
}

/** A crate with several executables is built once for each. */
export function oneForEachCrate(builds: readonly CrateBuild[]): CrateBuild[] {
  const byCrate = new Map<string, CrateBuild>();
  for (const build of builds) {
    const earlier = byCrate.get(build.crate.manifest)?.units ?? [];
    byCrate.set(build.crate.manifest, { ...build, units: [...earlier, ...build.units] });
  }
  return [...byCrate.values()];
}
