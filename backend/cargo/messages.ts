import type { RustUnit } from "../config/build-plan.ts";

/** The fields of cargo's JSON messages that we read. */
interface Message {
  readonly reason?: string;
  readonly package_id?: string;
  readonly manifest_path?: string;
  readonly target?: {
    readonly name: string;
    readonly kind?: readonly string[];
    readonly crate_types: readonly string[];
  };
  readonly features?: readonly string[];
  readonly filenames?: readonly string[];
  readonly executable?: string | null;
  readonly fresh?: boolean;
  readonly out_dir?: string;
  readonly linked_libs?: readonly string[];
  readonly linked_paths?: readonly string[];
}

/** One target of one package. A package may be built twice: for the host, and for the target. */
export interface ReportedUnit {
  readonly packageId: string;
  readonly name: string;
  readonly version: string;
  readonly manifest: string;
  /** A path package, whose files can change. */
  readonly isLocal: boolean;
  readonly targetName: string;
  /** Such as `lib`, `cdylib`, `bin`, `proc-macro` and `custom-build`. */
  readonly kinds: readonly string[];
  readonly features: readonly string[];
  readonly files: readonly string[];
  /** Cargo did not compile it this time. */
  readonly isFresh: boolean;
}

export interface BuiltUnit extends ReportedUnit {
  /** A build script, a procedural macro, or what only those depend on: it is not linked. */
  readonly forHost: boolean;
}

/** What one run of cargo reported, whether it compiled anything or found it fresh. */
export interface CargoReport {
  readonly units: ReportedUnit[];
  /** The unit's library or executable, and what cargo said of it. */
  artifact: string | undefined;
  product: ReportedUnit | undefined;
  /** On Windows, the library that links to a DLL. */
  importLibrary: string | undefined;
  readonly outDirs: Map<string, string>;
  /** Where build scripts said that native libraries are. */
  readonly libraryDirectories: string[];
  /** The same, from the scripts that link one dynamically. */
  readonly sharedLibraryDirectories: string[];
}

/** `lines` is cargo's standard output, to which a procedural macro may have added anything. */
export function readMessages(lines: readonly string[], unit: RustUnit): CargoReport {
  const report: CargoReport = {
    units: [],
    artifact: undefined,
    product: undefined,
    importLibrary: undefined,
    outDirs: new Map(),
    libraryDirectories: [],
    sharedLibraryDirectories: [],
  };
  for (const message of lines.map(parseMessage)) {
    if (typeof message.package_id !== "string") continue;
    const reported = unitOf(message, message.package_id);
    // Another version of the unit's own package may be among its dependencies.
    const isNamesake = reported.name === unit.crate.name && !reported.isLocal;
    if (message.reason === "build-script-executed") {
      if (message.out_dir !== undefined && !isNamesake) {
        report.outDirs.set(reported.name, message.out_dir);
      }
      noteLibraries(message, report);
    } else if (message.reason === "compiler-artifact") {
      report.units.push(reported);
      if (reported.name === unit.crate.name && !isNamesake) {
        noteArtifact(message, reported, unit, report);
      }
    }
  }
  return report;
}

/** Whether it runs during the build. */
export function isHostKind({ kinds }: ReportedUnit): boolean {
  return kinds.includes("custom-build") || kinds.includes("proc-macro");
}

function unitOf(message: Message, packageId: string): ReportedUnit {
  return {
    packageId,
    ...nameAndVersion(packageId),
    manifest: message.manifest_path ?? "",
    isLocal: packageId.includes("path+file:"),
    targetName: message.target?.name ?? "",
    kinds: message.target?.kind ?? [],
    features: message.features ?? [],
    files: message.filenames ?? [],
    isFresh: message.fresh === true,
  };
}

/** Both lists have items of the form `[KIND=]VALUE`. */
function noteLibraries(
  { linked_libs = [], linked_paths = [] }: Message,
  report: CargoReport,
): void {
  const directories = linked_paths.map((path) => path.replace(/^[a-z]+=/, ""));
  report.libraryDirectories.push(...directories);
  if (linked_libs.some((library) => library.startsWith("dylib") || !library.includes("="))) {
    report.sharedLibraryDirectories.push(...directories);
  }
}

function noteArtifact(
  { target, executable }: Message,
  reported: ReportedUnit,
  { product }: RustUnit,
  report: CargoReport,
): void {
  if (product.kind === "executable") {
    if (target?.name !== product.binary || !executable) return;
    report.artifact = executable;
  } else {
    if (!target?.crate_types.includes("cdylib")) return;
    report.artifact = reported.files.find((file) => /\.(so|dylib|dll|wasm)$/.test(file));
    report.importLibrary = reported.files.find((file) => /\.dll\.(lib|a)$/.test(file));
  }
  report.product = reported;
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
function nameAndVersion(id: string): { name: string; version: string } {
  const [source = "", fragment = ""] = id.split("#");
  const folder = source.replace(/\?.*/, "").split("/").at(-1) ?? "";
  const spelt = fragment.includes("@") ? fragment.split("@") : [folder, fragment];
  const [name = "", version = ""] = id.includes(" ") ? id.split(" ") : spelt;
  return { name, version };
}
