/** The library. It never prints or exits; only cargo writes to stderr, during `buildWheel`. */

import { join, resolve } from "node:path";
import type { BuildRequest } from "./backend/request.ts";
import type { Diagnostic } from "./core/diagnostics/diagnostic.ts";
import { inLibraryWording, withLibraryWording } from "./core/diagnostics/library-wording.ts";
import type {
  ExportOptions,
  PartialProject,
  ResolvedProject,
  ResolveOptions,
} from "./core/resolve/resolved.ts";

export { MultipleErrors } from "./core/diagnostics/collect.ts";
export { type Diagnostic, DynametaError, type Location } from "./core/diagnostics/diagnostic.ts";
export { renderDiagnostic } from "./core/diagnostics/render.ts";
export type { Field, Person, ProjectTable, Readme } from "./core/project/fields.ts";
export type { BuildState, Settings } from "./core/resolve/provider.ts";
export type {
  ExportOptions,
  PartialProject,
  PassedOver,
  Provenance,
  ResolvedProject,
  ResolveOptions,
} from "./core/resolve/resolved.ts";

export interface BuildOptions
  extends Pick<ResolveOptions, "settings" | "environment" | "strict" | "onWarning"> {
  /** Default: `dist` in the project. */
  readonly out?: string | undefined;
}

export interface WheelOptions extends BuildOptions {
  /** Flags of `dynameta build`, such as `["--features", "fast", "-i", "python3.12"]`. */
  readonly args?: readonly string[] | undefined;
}

export interface BuiltArchive {
  /** An absolute path. */
  readonly path: string;
  readonly warnings: readonly Diagnostic[];
}

/**
 * The metadata of a project's directory, a pyproject.toml, an sdist or a wheel. A fault in the
 * project rejects with a `DynametaError`. Calls may run at once.
 */
export function resolveProject(
  path?: string,
  options?: ExportOptions & { readonly fields?: undefined; readonly partial?: false | undefined },
): Promise<ResolvedProject>;
/** With `fields` or `partial`, any field may be missing, and `dynamic` lists those that are. */
export function resolveProject(path: string, options: ExportOptions): Promise<PartialProject>;
export async function resolveProject(
  path = ".",
  options: ExportOptions = {},
): Promise<ResolvedProject | PartialProject> {
  const { inspectPath } = await import("./backend/inspect/path.ts");
  const onWarning = (warning: Diagnostic) => options.onWarning?.(inLibraryWording(warning));
  const resolved = await withLibraryWording(inspectPath(path, { ...options, onWarning }));
  return { ...resolved, warnings: resolved.warnings.map(inLibraryWording) };
}

export async function buildSdist(path = ".", options: BuildOptions = {}): Promise<BuiltArchive> {
  return build(path, options, (await import("./backend/sdist/build.ts")).buildSdist);
}

/** Builds from the project's tree, with the defaults of `dynameta build --wheel`. */
export async function buildWheel(path = ".", options: WheelOptions = {}): Promise<BuiltArchive> {
  const wheel = await import("./backend/wheel/build.ts");
  const flags = (await import("./backend/config/flags.ts")).parseFlags(options.args ?? []);
  return build(path, options, (request) => wheel.buildWheel({ ...request, flags }));
}

async function build(
  path: string,
  options: BuildOptions,
  run: (request: BuildRequest) => Promise<string>,
): Promise<BuiltArchive> {
  const { projectDirectory } = await import("./core/resolve/open.ts");
  const warnings: Diagnostic[] = [];
  const building = run({
    path,
    outputDirectory: resolve(options.out ?? join(projectDirectory(path), "dist")),
    caller: "command",
    settings: options.settings ?? {},
    environment: options.environment ?? process.env,
    strict: options.strict,
    onWarning(given) {
      const warning = inLibraryWording(given);
      warnings.push(warning);
      options.onWarning?.(warning);
    },
    onStatus() {},
  });
  return { path: await withLibraryWording(building), warnings };
}
