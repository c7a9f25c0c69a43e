import { located } from "../../core/diagnostics/diagnostic.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { BuildState, Environment } from "../../core/resolve/provider.ts";
import { type BuildRequest, warnerOf } from "../request.ts";
import type { BuildPlan } from "./build-plan.ts";
import { type BuildFlags, readBuildArguments } from "./flags.ts";
import { isTruthy } from "./overrides/booleans.ts";
import { buildFacts } from "./overrides/facts.ts";
import { type BuildSettings, readSettings } from "./settings.ts";
import { treePlanOf } from "./tree-plan.ts";
import { planUnits } from "./units.ts";

interface PlanOptions {
  readonly state: BuildState;
  readonly flags?: BuildFlags | undefined;
  /** This is the retry that `if.failed` asks for. */
  readonly failed?: boolean | undefined;
}

/** Reads and checks every build setting. It starts no program, unless an override's test does. */
export async function planBuild(
  opened: OpenedProject,
  request: BuildRequest,
  { state, flags: givenFlags, failed = false }: PlanOptions,
): Promise<BuildPlan> {
  const warn = warnerOf(request);
  const facts = buildFacts(request, opened, state, failed);
  const settings = await readSettings(opened, facts, warn);
  const flags =
    state === "sdist"
      ? resolvingFlags(givenFlags)
      : {
          ...variableFlags(request.environment),
          ...(await readBuildArguments(request)),
          ...givenFlags,
        };
  await checkCompatibility(settings, flags);
  const editable = state === "editable" || state === "metadata_editable";
  const { units, layout } = await planUnits(opened, request, { settings, flags, editable, warn });
  const tree = await treePlanOf(opened, request, { settings, flags, units, layout, warn });
  return { settings, flags, units, tree, auditwheel: auditModeOf(settings, flags) };
}

/** An sdist compiles nothing, but cargo may have to lock or vendor its dependencies. */
function resolvingFlags({ offline, locked, frozen, config }: BuildFlags = {}): BuildFlags {
  return { offline, locked, frozen, config };
}

/** The flags that maturin also reads from variables. */
function variableFlags({ MATURIN_STRIP, MATURIN_PGO }: Environment): BuildFlags {
  return {
    ...(MATURIN_STRIP && { strip: isTruthy(MATURIN_STRIP) }),
    ...(MATURIN_PGO && { pgo: isTruthy(MATURIN_PGO) }),
  };
}

/** A misspelt tag should not cost a compile before it is reported. */
async function checkCompatibility(settings: BuildSettings, flags: BuildFlags): Promise<void> {
  const key = settings.values.compatibility === undefined ? "manylinux" : "compatibility";
  const configured = settings.values[key];
  const given = flags.compatibility ?? flags.manylinux;
  if (configured === undefined && given === undefined) return;
  const { parseCompatibility } = await import("../platform/linux/compatibility.ts");
  if (given) parseCompatibility(given);
  if (configured) located(settings.locate(key), () => parseCompatibility([configured]));
}

function auditModeOf({ values }: BuildSettings, flags: BuildFlags): BuildPlan["auditwheel"] {
  if (flags.auditwheel !== undefined) return flags.auditwheel;
  if (flags["skip-auditwheel"]) return "skip";
  return values.auditwheel ?? (values["skip-auditwheel"] ? "skip" : undefined);
}
