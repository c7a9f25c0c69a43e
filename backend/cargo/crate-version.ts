import { readFileSync } from "node:fs";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { attempt } from "../../core/files/paths.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import { parseVersion } from "../../core/standards/version.ts";
import type { CompileContext } from "./context.ts";
import { type BuildArea, fingerprintsIn, rustcDepInfoFiles, timeOf } from "./layout.ts";
import type { CargoReport } from "./messages.ts";
import { semverOf } from "./semver.ts";
import type { WrapperJob } from "./wrapper.ts";

/**
 * The crates that are to see the project's version: the wheel's own, and where one of them
 * inherits its workspace's version, the path dependencies that inherit it too.
 */
export async function versionedCrates(context: CompileContext): Promise<WrapperJob["versioned"]> {
  if (context.settings["crate-version"] !== "project") return undefined;
  const manifests = new (await import("./manifests.ts")).Manifests();
  const inherits = (crate: TomlDocument) => crate.get("package", "version", "workspace") === true;
  const own = context.crates.map(({ manifest }) => manifests.read(manifest));
  const reached = new Set(own.filter(inherits));
  const workspaces = new Set([...reached].map((crate) => manifests.workspaceOf(crate)));
  for (const crate of reached) {
    for (const dependency of manifests.pathDependencies(crate, false)) reached.add(dependency);
  }
  const sharing = [...reached].filter(
    (crate) => inherits(crate) && workspaces.has(manifests.workspaceOf(crate)),
  );
  return {
    version: semverOf(context.project.version),
    crates: [...new Set([...own, ...sharing])].map(
      (crate) =>
        `${crate.get("package", "name")}@${manifests.packageValue(crate, "version") ?? "0.0.0"}`,
    ),
  };
}

/** For a project that has not chosen, and whose program would report another version than its wheel. */
export function warnOfOtherVersion(
  { units, product }: CargoReport,
  area: BuildArea,
  { project, settings, warn }: CompileContext,
): void {
  if (settings["crate-version"] !== undefined || !project.hasDynamicVersion) return;
  if (product === undefined || isSameVersion(product.version, project.version)) return;
  // rustc notes each variable that a crate read, also through a macro such as clap's.
  const fingerprints = fingerprintsIn(area, [product.name]);
  const readsVersion = units
    .filter((unit) => unit.packageId === product.packageId)
    .some(({ targetName }) => {
      const [latest = ""] = fingerprints
        .flatMap((fingerprint) => rustcDepInfoFiles(fingerprint, targetName))
        .sort((a, b) => timeOf(b) - timeOf(a));
      return attempt(() => readFileSync(latest, "utf8"))?.includes("# env-dep:CARGO_PKG_VERSION");
    });
  if (!readsVersion) return;
  warn(
    `the crate ${quote(product.name)} reads CARGO_PKG_VERSION, which is ${product.version}, but the project's version is ${project.version}`,
    {
      location: { file: product.manifest },
      help: 'in [tool.dynameta], set `crate-version = "project"` to give it the project\'s version, or `crate-version = "cargo"` to keep it as it is',
    },
  );
}

function isSameVersion(crate: string, project: string): boolean {
  return (parseVersion(crate) === undefined ? crate : semverOf(crate)) === semverOf(project);
}
