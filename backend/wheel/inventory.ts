/** What `.dist-info` says of the things that a wheel was made from. */

import { resolve } from "node:path";
import type { Entry } from "../archive/entry.ts";
import { sbomFiles } from "../config/tree-plan.ts";
import { warnerOf } from "../request.ts";
import type { CompiledWheel } from "./compile.ts";
import type { Sboms } from "./sbom/entries.ts";

export interface Inventory {
  /** SBOMs and the crates' licences, relative to `.dist-info`. */
  readonly entries: readonly Entry[];
  /** For writing the SBOMs again, once a repair has copied libraries in. */
  readonly sboms: Sboms;
}

export async function takeInventory({ plan, native }: CompiledWheel): Promise<Inventory> {
  const { project, settings, flags } = plan;
  const describesCrates = settings.values.sbom?.rust !== false;
  const packsLicenses = settings.values["crate-licenses"] === true;
  const built = (native?.parts ?? []).map(({ unit, units }) => ({ crate: unit.crate, units }));
  const graphs =
    built.length > 0 && (describesCrates || packsLicenses)
      ? (await import("./crates/graph.ts")).crateGraphs(built)
      : [];
  const given = (flags["sbom-include"] ?? []).map((path) => resolve(project.root, path));
  const sboms = {
    graphs: describesCrates ? graphs : [],
    triple: native?.context.target.triple ?? "",
    included: [...sbomFiles(project, settings), ...given],
  };
  const entries: Entry[] = [];
  if (sboms.graphs.length + sboms.included.length > 0) {
    entries.push(...(await import("./sbom/entries.ts")).sbomEntries(sboms));
  }
  if (packsLicenses) {
    const { crateLicenseEntries } = await import("./crates/licenses.ts");
    entries.push(...crateLicenseEntries(graphs, warnerOf(plan.context)));
  }
  return { entries, sboms };
}
