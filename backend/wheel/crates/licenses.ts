import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Warn } from "../../../core/diagnostics/diagnostic.ts";
import { isFile, isInside, reading, relativePosix } from "../../../core/files/paths.ts";
import { findWorkspaceRoot } from "../../../providers/cargo/workspace.ts";
import type { Entry } from "../../archive/entry.ts";
import type { CrateBuild } from "./build.ts";
import { type BuiltCrate, graphOf } from "./graph.ts";

const DIRECTORY = "licenses/rust-crates";
const NOTICE_NAME = /(^|[-_.])((un)?licen[cs]es?|copying|copyright|notices?|patents)([-_.\d]|$)/i;
const CODE_SUFFIX = /\.(rs|c|h|cc|cpp|py|sh|js|toml|json|ya?ml)$/;
const NOT_LINKED = /^(\..*|target|tests?|testdata|benches|examples|fuzz|node_modules)$/;
/** A folder with one of these is another project, an environment or a cache. */
const FOREIGN_MARKS = ["Cargo.toml", "pyproject.toml", "pyvenv.cfg", "CACHEDIR.TAG"];

/**
 * The licence texts and notices of the linked crates, relative to `.dist-info`. They get no
 * `License-File`: METADATA is settled before anyone knows which crates a target links.
 */
export function crateLicenseEntries(builds: readonly CrateBuild[], warn: Warn): Entry[] {
  const crates = new Map<string, { crate: BuiltCrate; texts: Map<string, string> }>();
  for (const { root, others, workspaceRoot } of builds.map(graphOf)) {
    for (const crate of others.filter(({ isLinked }) => isLinked)) {
      const isInWorkspace = crate.source === undefined && isInside(workspaceRoot, crate.manifest);
      const texts = licenseTexts(crate, isInWorkspace);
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

/** By the path that each gets in the crate's folder. */
function licenseTexts(
  { manifest, licenseFile, source }: BuiltCrate,
  isInWorkspace: boolean,
): Map<string, string> {
  const directory = dirname(manifest);
  const files = noticesBelow(directory, true);
  if (licenseFile !== undefined && isFile(licenseFile)) files.push(licenseFile);
  const isPublished = source !== undefined && !source.startsWith("git+");
  if (files.length === 0 && !isInWorkspace && !isPublished) {
    // In a repository of several crates, the text is usually at the top alone.
    files.push(...noticesBelow(findWorkspaceRoot(directory) ?? directory, false));
  }
  const pathOf = (file: string): string =>
    isInside(directory, file) ? relativePosix(directory, file) : basename(file);
  return new Map(files.map((file) => [pathOf(file), file]));
}

/** A crate that bundles a C library or Unicode's tables has their licences further down. */
function noticesBelow(directory: string, isDeep: boolean): string[] {
  const isLicenseFolder = /^licen[cs]es?$/i.test(basename(directory));
  const children = reading(directory, () => readdirSync(directory, { withFileTypes: true }));
  return children
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((child) => {
      const { name } = child;
      const path = join(directory, name);
      if (!child.isDirectory()) {
        const isNotice = (isLicenseFolder || NOTICE_NAME.test(name)) && !CODE_SUFFIX.test(name);
        return isNotice && !name.startsWith(".") && isFile(path) ? [path] : [];
      }
      if (!(isDeep || NOTICE_NAME.test(name)) || NOT_LINKED.test(name)) return [];
      const isForeign = FOREIGN_MARKS.some((mark) => existsSync(join(path, mark)));
      return isForeign ? [] : noticesBelow(path, isDeep);
    });
}
