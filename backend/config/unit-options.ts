import { DynametaError, type Location, located, quote } from "../../core/diagnostics/diagnostic.ts";
import { parseSpecifiers } from "../../core/standards/specifier.ts";
import type { Feature } from "./build-plan.ts";
import type { BuildFlags } from "./flags.ts";
import type { BuildSettings } from "./settings.ts";

/** What every unit is planned from. */
export interface UnitContext {
  readonly settings: BuildSettings;
  readonly flags: BuildFlags;
  readonly editable: boolean;
  /** For when nothing names one. */
  readonly defaultProfile: string;
}

/** Options that are meant for one crate, and would be wrong for the rest of a project's. */
export interface CrateOptions {
  readonly features: readonly Feature[];
  readonly cargoArguments: readonly string[];
  readonly rustcArguments: readonly string[];
}

export const NO_CRATE_OPTIONS: CrateOptions = {
  features: [],
  cargoArguments: [],
  rustcArguments: [],
};

const PASSED_SWITCHES = [
  "offline",
  "quiet",
  "verbose",
  "timings",
  "ignore-rust-version",
  "future-incompat-report",
] as const;

/** `own` is the profile that one extension asks for. */
export function profileOf(context: UnitContext, own?: string): string {
  const { flags, settings, editable } = context;
  const named = (editable && settings.values["editable-profile"]) || settings.values.profile;
  return flags.profile ?? (flags.release ? "release" : (own ?? named ?? context.defaultProfile));
}

/** As in maturin, a list of flags replaces the setting's list. */
export function crateOptionsOf(context: UnitContext): CrateOptions {
  const { flags, settings } = context;
  return {
    features: flags.features?.flatMap(featuresIn) ?? configuredFeatures(settings),
    cargoArguments: switches(context, ["all-features", "no-default-features"]),
    rustcArguments: flags["rustc-args"] ?? settings.values["rustc-args"] ?? [],
  };
}

/** Each value is joined to its flag, so that none can be taken for a flag itself. */
export function commonCargoArguments(context: UnitContext): string[] {
  const { flags, settings } = context;
  const unstable = flags["unstable-flags"] ?? settings.values["unstable-flags"] ?? [];
  return [
    ...switches(context, ["locked", "frozen"]),
    ...PASSED_SWITCHES.filter((name) => flags[name]).map((name) => `--${name}`),
    ...(flags.jobs === undefined ? [] : [`--jobs=${flags.jobs}`]),
    ...(flags.color === undefined ? [] : [`--color=${flags.color}`]),
    ...(flags.config ?? settings.values.config ?? []).map((value) => `--config=${value}`),
    ...unstable.filter((value) => value !== "").map((value) => `-Z${value}`),
  ];
}

export function stripArguments({ flags, settings }: UnitContext): string[] {
  return (flags.strip ?? settings.values.strip) ? ["-C", "strip=symbols"] : [];
}

export function featuresIn(text: string): Feature[] {
  return text
    .split(/[\s,]+/)
    .filter((name) => name !== "")
    .map((name) => ({ name }));
}

const IDENTIFIER = /^[\p{XID_Start}_]\p{XID_Continue}*$/u;

/** A module's name becomes paths and generated code, so it has to be a name and nothing else. */
export function checkModuleName(name: string, location: Location, help: string): string {
  if (name.split(".").every((part) => IDENTIFIER.test(part))) return name;
  throw new DynametaError(`${quote(name)} is not a name that Python can import`, {
    location,
    help,
  });
}

/** A `/`-separated path that stays below wherever it starts. */
export function checkRelativePath(path: string, location: Location): string {
  const parts = path.split("/").filter((part) => part !== "" && part !== ".");
  if (!/^\/|^[A-Za-z]:|\\/.test(path) && !parts.includes("..")) return parts.join("/");
  throw new DynametaError(`${quote(path)} is not a plain relative path`, {
    location,
    help: "separate its parts with `/`, and use neither `..` nor a leading `/`",
  });
}

function switches(
  { flags, settings }: UnitContext,
  names: readonly ("all-features" | "no-default-features" | "locked" | "frozen")[],
): string[] {
  return names.filter((name) => flags[name] || settings.values[name]).map((name) => `--${name}`);
}

function configuredFeatures(settings: BuildSettings): Feature[] {
  return (settings.values.features ?? []).flatMap((item, index) => {
    if (typeof item === "string") return featuresIn(item);
    const pythonVersion = item["python-version"];
    if (pythonVersion !== undefined) {
      const location = settings.locate("features", index, "python-version");
      located(location, () => parseSpecifiers(pythonVersion));
    }
    const pythonImplementation = item["python-implementation"];
    return [{ name: item.feature, pythonVersion, pythonImplementation }];
  });
}
