import { basename } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../../core/files/paths.ts";
import type { Entry } from "../../archive/entry.ts";
import type { CrateGraph } from "../crates/graph.ts";
import { type VendoredLibrary, writeCycloneDx } from "./cyclonedx.ts";

export interface Sboms {
  /** Empty under `sbom.rust = false`. */
  readonly graphs: readonly CrateGraph[];
  readonly triple: string;
  /** Absolute paths, from `sbom.include` and `--sbom-include`. */
  readonly included: readonly string[];
}

/** The files of `sboms/` (PEP 770), relative to `.dist-info`. */
export function sbomEntries(
  { graphs, triple, included }: Sboms,
  vendored: readonly VendoredLibrary[] = [],
): Entry[] {
  const files = new Map<string, string>();
  for (const file of new Set(included)) {
    if (!statIfExists(file)?.isFile()) {
      throw new DynametaError(`the SBOM ${quote(file)} is not a file`, {
        help: "create it before the build, or correct `sbom.include` or `--sbom-include`",
      });
    }
    const rival = files.get(basename(file));
    if (rival !== undefined) {
      throw new DynametaError(`two SBOMs are named ${quote(basename(file))}`, {
        notes: [rival, file],
        help: "rename one: they share one folder in the wheel",
      });
    }
    files.set(basename(file), file);
  }
  // A file of the user's with the name of one of ours takes its place.
  const contents = new Map<string, Entry["content"]>([
    ...graphs.map((graph) => {
      const data = writeCycloneDx(graph, triple, vendored);
      return [`${graph.root.name}.cyclonedx.json`, { data }] as const;
    }),
    ...[...files].map(([name, file]) => [name, { file }] as const),
  ]);
  return [...contents].map(([name, content]) => ({
    path: `sboms/${name}`,
    content,
    executable: false,
  }));
}
