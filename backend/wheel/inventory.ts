/** What `.dist-info` says of the things that a wheel was made from. */

import { resolve } from "node:path";
import type { Entry } from "../archive/entry.ts";
import { versionedCrates } from "../cargo/crate-version.ts";
import { sbomFiles } from "../config/tree-plan.ts";
import { warnerOf } from "../request.ts";
import type { CompiledWheel } from "./compile.ts";
import { oneForEachCrate } from "./crates/build.ts";
import type { Sboms } from "./sbom/entries.ts";

export interface Inventory {
  /** SBOMs and the crates' licences, relative to `.dist-info`. */
  readonly entries: readonly Entry[];
  /** For writing the SBOMs again, once a repair has copied libraries in. */
  readonly sboms: Sboms;
}

export async function takeInventory({ plan, native }: CompiledWheel): Promise<Inventory> {
  const { project, settings, flags } = plan;
  const versioned = native && (await versionedCrates(native.context));
  const builds = oneForEachCrate(
    (native?.parts ?? []).map(({ unit, units, cacheDirectory }) => ({
      crate: unit.crate,
      units,
      versioned,
      cacheDirectory,
    })),
  );
  const given = (flags["sbom-include"] ?? []).map((path) => resolve(project.root, path));
  const sboms = {
    builds: settings.values.sbom?.rust === false ? [] : builds,
    triple: native?.context.target.triple ?? "",
    included: [...sbomFiles(project, settings), ...given],
  };
  const entries: Entry[] = [];
  if (sboms.builds.length + sboms.included.length > 0) {
    const { sbomEntries } = await import("./sbom/entries.ts");
    entries.push(...(await sbomEntries(sboms)));
  }
  if (settings.values["crate-licenses"]) {
    const { crateLicenseEntries } = await import("./crates/licenses.ts");
    entries.push(...crateLicenseEntries(builds, warnerOf(plan.context)));
  }
  return { entries, sboms };
}
