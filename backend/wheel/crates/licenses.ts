import { dirname } from "node:path";
import type { Warn } from "../../../core/diagnostics/diagnostic.ts";
import { isInside } from "../../../core/files/paths.ts";
import type { Entry } from "../../archive/entry.ts";
import { licenseTexts } from "../../cargo/license-texts.ts";
import type { CrateBuild } from "./build.ts";
import { type BuiltCrate, graphOf } from "./graph.ts";

const DIRECTORY = "licenses/rust-crates";

/**
 * The licence texts and notices of the linked crates, relative to `.dist-info`. They get no
 * `License-File`: METADATA is settled before anyone knows which crates a target links.
 */
export function crateLicenseEntries(builds: readonly CrateBuild[], warn: Warn): Entry[] {
  const crates = new Map<string, { crate: BuiltCrate; texts: Map<string, string> }>();
  for (const { root, others, workspaceRoot } of builds.map(graphOf)) {
    for (const crate of others.filter(({ isLinked }) => isLinked)) {
      const { source, manifest, licenseFile } = crate;
      const isInWorkspace = source === undefined && isInside(workspaceRoot, manifest);
      const isForeign = source?.startsWith("git+") ?? !isInWorkspace;
      const texts = licenseTexts(dirname(manifest), { licenseFile, isForeign });
      // The project's own licence files speak for its own crates.
      if (isInWorkspace && texts.size === 0 && crate.license === root.license) continue;
      crates.set(crate.manifest, { crate, texts });
    }
  }
  if (crates.size === 0) return [];

  const entries: Entry[] = [];
  const lines = ["The Rust crates that are linked into this package, and their licences.", ""];
  const folders = new Set<string>();
  for (const { crate, texts } of crates.values()) {
    let folder = `${crate.name}-${crate.version}`;
    // Two sources may have the same version of a crate.
    while (folders.has(folder)) folder += "_";
    folders.add(folder);
    for (const [path, file] of texts) {
      entries.push({
        path: `${DIRECTORY}/${folder}/${path}`,
        content: { file },
        executable: false,
      });
    }
    lines.push(
      `${titleOf(crate)}: ${texts.size === 0 ? "it ships no licence text" : `${folder}/`}`,
    );
  }
  const lacking = [...crates.values()].filter(({ texts }) => texts.size === 0);
  if (lacking.length > 0) {
    warn(`no licence text comes with ${lacking.map(({ crate }) => crate.name).join(", ")}`, {
      notes: lacking.map(({ crate }) => `${titleOf(crate)} ${crate.repository ?? ""}`.trim()),
      help: "get the text from the crate's authors, and add it to your own `license-files`",
    });
  }
  return [
    ...entries,
    { path: `${DIRECTORY}/INDEX.txt`, content: { data: `${lines.join("\n")}\n` } },
  ];
}

function titleOf({ name, version, license }: BuiltCrate): string {
  return `${name} ${version} (${license ?? "no licence stated"})`;
}
