import { basename } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../../core/files/paths.ts";
import type { Entry } from "../../archive/entry.ts";
import type { CrateBuild } from "../crates/build.ts";
import type { VendoredLibrary } from "./cyclonedx.ts";
import { sbomOf } from "./kept.ts";

export interface Sboms {
  /** Empty under `sbom.rust = false`. */
  readonly builds: readonly CrateBuild[];
  readonly triple: string;
  /** Absolute paths, from `sbom.include` and `--sbom-include`. */
  readonly included: readonly string[];
}

/** The files of `sboms/` (PEP 770), relative to `.dist-info`. */
export async function sbomEntries(
  { builds, triple, included }: Sboms,
  vendored: readonly VendoredLibrary[] = [],
): Promise<Entry[]> {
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
  const contents = new Map<string, Entry["content"]>();
  for (const build of builds) {
    contents.set(`${build.crate.name}.cyclonedx.json`, {
      data: await sbomOf(build, triple, vendored),
    });
  }
  // A file of the user's with the name of one of ours takes its place.
  for (const [name, file] of files) contents.set(name, { file });
  return [...contents].map(([name, content]) => ({
    path: `sboms/${name}`,
    content,
    executable: false,
  }));
}
