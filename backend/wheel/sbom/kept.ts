import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../../core/files/paths.ts";
import manifest from "../../../package.json" with { type: "json" };
import { readNote, writeNote } from "../../cargo/notes.ts";
import type { CrateBuild } from "../crates/build.ts";
import type { VendoredLibrary } from "./cyclonedx.ts";

interface Kept {
  readonly inputs: readonly string[];
  readonly digest: string;
  readonly text: string;
}

/** A crate's SBOM takes reading every dependency's manifest, so it is kept for the next build. */
export async function sbomOf(
  build: CrateBuild,
  triple: string,
  vendored: readonly VendoredLibrary[],
): Promise<string> {
  // Cargo reports units in the order in which they finish.
  const units = build.units
    .map(({ packageId, kinds, forHost }) => `${packageId} ${kinds} ${forHost}`)
    .sort();
  const digestOf = (inputs: readonly string[]): string => {
    const hash = createHash("sha256").update(
      JSON.stringify([manifest.version, triple, units, build.versioned, vendored]),
    );
    for (const file of inputs) hash.update(attempt(() => readFileSync(file)) ?? "").update("\0");
    return hash.digest("hex");
  };
  const stage = vendored.length === 0 ? "built" : "repaired";
  const note = join(build.cacheDirectory, "sboms", `${build.crate.name}-${triple}-${stage}.json`);
  const kept = readNote<Kept>(note);
  if (kept !== undefined && kept.digest === digestOf(kept.inputs)) return kept.text;

  const graph = (await import("../crates/graph.ts")).graphOf(build);
  const text = (await import("./cyclonedx.ts")).writeCycloneDx(graph, triple, vendored);
  writeNote(note, { inputs: graph.inputs, digest: digestOf(graph.inputs), text } satisfies Kept);
  return text;
}
