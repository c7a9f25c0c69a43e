import { readdirSync } from "node:fs";
import { join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { relativePosix } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import type { ProjectTable } from "../../core/project/fields.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import { archiveName } from "../../core/standards/names.ts";
import manifest from "../../package.json" with { type: "json" };
import type { Entry } from "../archive/entry.ts";

/** `name-version`, which starts the names of the wheel and of its special directories. */
export function stemOf({ name, version }: ProjectTable): string {
  return `${archiveName(name)}-${version}`;
}

/** The part of `.dist-info` that is known before anything is built, relative to it. */
export function metadataEntries(project: BuildableProject): Entry[] {
  const entryPoints = entryPointsText(project.project);
  return [
    { path: "METADATA", content: { data: project.metadata } },
    ...(entryPoints === "" ? [] : [{ path: "entry_points.txt", content: { data: entryPoints } }]),
    ...[...project.licenseFiles].map(([path, file]) => ({
      path: `licenses/${path}`,
      content: { file },
      executable: false,
    })),
  ];
}

/**
 * What `prepareMetadata` gave a frontend, which the wheel must repeat, with the version that it
 * states: a version from git or the clock may have moved on since.
 */
export function readPrepared(
  directory: string,
  project: ProjectTable,
): { entries: Entry[]; version: string } {
  const [headers = ""] = readTextFile(join(directory, "METADATA")).split("\n\n", 1);
  const name = /^Name: (.+)$/m.exec(headers)?.[1] ?? "";
  const version = /^Version: ([\w.!+]+)$/m.exec(headers)?.[1];
  if (version === undefined || archiveName(name) !== archiveName(project.name)) {
    throw new DynametaError(`${quote(directory)} is not the metadata of ${quote(project.name)}`, {
      help: "pass the .dist-info directory that `prepare_metadata_for_build_wheel` made",
    });
  }
  const entries = readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((item) => !item.isDirectory())
    .map((item) => join(item.parentPath, item.name))
    .map((file) => ({ path: relativePosix(directory, file), content: { file }, executable: false }))
    .filter(({ path }) => path !== "WHEEL" && path !== "RECORD");
  return { entries, version };
}

export function wheelFileEntry(tags: readonly string[], isPure: boolean): Entry {
  const lines = [
    "Wheel-Version: 1.0",
    `Generator: dynameta (${manifest.version})`,
    `Root-Is-Purelib: ${isPure}`,
    ...tags.map((tag) => `Tag: ${tag}`),
  ];
  return { path: "WHEEL", content: { data: `${lines.join("\n")}\n` } };
}

function entryPointsText(project: ProjectTable): string {
  const groups: [string, Record<string, string> | undefined][] = [
    ["console_scripts", project.scripts],
    ["gui_scripts", project["gui-scripts"]],
    ...Object.entries(project["entry-points"] ?? {}),
  ];
  return groups
    .map(([group, points]) => [group, Object.entries(points ?? {})] as const)
    .filter(([, points]) => points.length > 0)
    .map(([group, points]) => {
      const lines = points.map(([name, target]) => `${name}=${target}\n`);
      return `[${group}]\n${lines.join("")}`;
    })
    .join("");
}
