import { dirname } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { relativePosix } from "../../core/files/paths.ts";
import type { Place } from "../../core/process/find.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import { findManifest } from "../../providers/cargo/manifest.ts";
import { type Compression, compressionOf } from "../archive/compression.ts";
import type { BuildPlan, RustUnit } from "../config/build-plan.ts";
import type { BuildFlags } from "../config/flags.ts";
import { planBuild } from "../config/plan.ts";
import { type BuildContext, type BuildRequest, type Interpreter, warnerOf } from "../request.ts";
import type { ResolvedWheel } from "./resolve.ts";
import { whyStrict } from "./strictness.ts";

export interface WheelRequest extends BuildRequest {
  /** The `.dist-info` directory from `prepareMetadata`, which the wheel must repeat. */
  readonly metadataDirectory?: string | undefined;
  readonly flags?: BuildFlags | undefined;
  /** If `path` is an sdist that this command has just made, the folder of its pyproject.toml. */
  readonly checkout?: string | undefined;
}

/** All that is decided about one wheel before cargo runs. No later stage sees the request. */
export interface WheelPlan extends ResolvedWheel, BuildPlan {
  readonly context: BuildContext;
  readonly caller: BuildRequest["caller"];
  readonly editable: boolean;
  /** Where cargo runs, with the arguments that may hold a `--config`. */
  readonly cargoPlace: Place & { readonly cargoArguments?: readonly string[] };
  readonly compression: Compression;
  /** Where `pgo-command` runs, if the build is to be guided by its profile. */
  readonly pgoDirectory: string | undefined;
  /** For every crate, on top of the user's. */
  readonly rustflags: readonly string[];
  /** Unless one was given, it is looked for when a unit needs it. */
  readonly interpreter: Interpreter | undefined;
  /** Why no failure may be forgiven, if none may. */
  readonly strictness: string | undefined;
  /** What `if.failed` would build instead, if that differs. */
  readonly retry: BuildPlan | undefined;
}

export async function planWheel(
  resolved: ResolvedWheel,
  request: WheelRequest,
): Promise<WheelPlan> {
  const { project } = resolved;
  const { outputDirectory, environment, strict, onWarning, onStatus, editable = false } = request;
  const options = { state: editable ? "editable" : "wheel", flags: request.flags } as const;
  const first = await planBuild(project, request, options);
  const { flags, settings, units } = first;
  const usesPgo = (flags.pgo ?? settings.values.pgo) && units.length > 0 && !settings.values.pure;
  refuseOtherCrate(project, first);
  const retry = settings.retries
    ? await planBuild(project, { ...request, onWarning() {} }, { ...options, failed: true })
    : undefined;
  const differs = retry?.settings.overrides.some(
    ({ matched }, index) => matched !== settings.overrides[index]?.matched,
  );
  return {
    ...resolved,
    ...first,
    context: { outputDirectory, environment, strict, onWarning, onStatus },
    caller: request.caller,
    editable,
    cargoPlace: await cargoPlaceOf({ directory: project.root, environment }, units[0]),
    compression: compressionOf(
      flags["compression-method"],
      flags["compression-level"],
      warnerOf(request),
    ),
    // The sdist may lack the benchmarks.
    pgoDirectory: usesPgo ? (request.checkout ?? dirname(project.pyproject.file)) : undefined,
    rustflags: [],
    interpreter: request.interpreter,
    strictness: whyStrict(request),
    retry: differs ? retry : undefined,
  };
}

/** `[env]` of cargo's configuration counts wherever we read or set a variable. */
async function cargoPlaceOf(
  place: Place,
  unit: RustUnit | undefined,
): Promise<WheelPlan["cargoPlace"]> {
  if (unit === undefined) return place;
  const { cargoArguments } = unit;
  const { withConfiguredVariables } = await import("../cargo/variables.ts");
  return { ...place, environment: withConfiguredVariables(place, cargoArguments), cargoArguments };
}

/** Metadata follows pyproject.toml alone, so it would describe another crate than `-m` or `-C` chose. */
function refuseOtherCrate(project: BuildableProject, plan: BuildPlan): void {
  const { root, pyproject } = project;
  const { values, facts } = plan.settings;
  const built = plan.units[0]?.crate.manifest;
  const usual = built && findManifest(root, pyproject);
  if (built === undefined || usual === undefined || usual === built) return;
  const isGiven = (plan.flags["manifest-path"] ?? facts.settings["manifest-path"]) !== undefined;
  if (!isGiven && findManifest(root, pyproject, values) === usual) return;
  const taken = project.provenance.find(
    ({ source, files }) => source === "cargo" && files.includes(usual) && !files.includes(built),
  );
  if (taken === undefined) return;
  const [from, to] = [usual, built].map((file) => quote(relativePosix(root, file)));
  throw new DynametaError(`${quote(taken.field)} comes from ${from}, but the build is of ${to}`, {
    help: "set `manifest-path` in [tool.dynameta], so that both come from one crate",
  });
}
