import type { RustUnit } from "../config/build-plan.ts";

/** The fields of cargo's JSON messages that we read. */
interface Message {
  readonly reason?: string;
  readonly package_id?: string;
  readonly target?: { readonly name: string; readonly crate_types: readonly string[] };
  readonly features?: readonly string[];
  readonly filenames?: readonly string[];
  readonly executable?: string | null;
  readonly out_dir?: string;
  readonly linked_paths?: readonly string[];
}

/** What one run of cargo reported, whether it compiled anything or found it fresh. */
export interface CargoReport {
  /** The unit's library or executable. */
  artifact: string | undefined;
  /** On Windows, the library that links to a DLL. */
  importLibrary: string | undefined;
  /** The resolved features of each package in the build, by name. */
  readonly features: Map<string, string[]>;
  readonly outDirs: Map<string, string>;
  /** Where build scripts said that native libraries are. */
  readonly libraryDirectories: string[];
}

/** `lines` is cargo's standard output, to which a procedural macro may have added anything. */
export function readMessages(lines: readonly string[], unit: RustUnit): CargoReport {
  const report: CargoReport = {
    artifact: undefined,
    importLibrary: undefined,
    features: new Map(),
    outDirs: new Map(),
    libraryDirectories: [],
  };
  for (const message of lines.map(parseMessage)) {
    if (typeof message.package_id !== "string") continue;
    const name = packageName(message.package_id);
    const isOwn = name === unit.crate.name && message.package_id.includes("path+file:");
    // Another version of the unit's own package may be among its dependencies.
    if (name === unit.crate.name && !isOwn) continue;
    if (message.reason === "build-script-executed") {
      if (message.out_dir !== undefined) report.outDirs.set(name, message.out_dir);
      const paths = message.linked_paths ?? [];
      report.libraryDirectories.push(...paths.map((path) => path.replace(/^[a-z]+=/, "")));
    } else if (message.reason === "compiler-artifact") {
      const known = report.features.get(name) ?? [];
      report.features.set(name, [...known, ...(message.features ?? [])]);
      if (isOwn) noteArtifact(message, unit, report);
    }
  }
  return report;
}

function noteArtifact(message: Message, { product }: RustUnit, report: CargoReport): void {
  const { target, executable, filenames = [] } = message;
  if (product.kind === "executable") {
    if (target?.name === product.binary && executable) report.artifact = executable;
  } else if (target?.crate_types.includes("cdylib")) {
    report.artifact = filenames.find((file) => /\.(so|dylib|dll|wasm)$/.test(file));
    report.importLibrary = filenames.find((file) => /\.dll\.(lib|a)$/.test(file));
  }
}

function parseMessage(line: string): Message {
  try {
    return line.startsWith("{") ? JSON.parse(line) : {};
  } catch {
    return {};
  }
}

/**
 * Before cargo 1.77 an id was `name version (source)`. Now it is `source#name@version`, or
 * `source#version` if the source's path ends in the name.
 */
function packageName(id: string): string {
  if (id.includes(" ")) return id.slice(0, id.indexOf(" "));
  const [source = "", fragment = ""] = id.split("#");
  if (fragment.includes("@")) return fragment.slice(0, fragment.indexOf("@"));
  return source.replace(/\?.*/, "").split("/").at(-1) ?? "";
}
