import { DynametaError, type Location, quote } from "../../core/diagnostics/diagnostic.ts";
import { formatLocation } from "../../core/diagnostics/render.ts";
import { isTable } from "../../core/files/toml.ts";
import type { BuildableProject } from "../../core/resolve/opened.ts";
import type { BuildPlan } from "../config/build-plan.ts";

/** Something that the project needs, and that maturin would not do. */
export interface Gap {
  readonly what: string;
  readonly location?: Location | undefined;
}

/** Keys without which a wheel would hold other files, or a build would end otherwise. */
const LACKING = {
  "ext-modules": "`ext-modules`: maturin builds one crate, into one module or its executables",
  bins: "`bins`: maturin builds one crate, into one module or its executables",
  optional: "`optional`: maturin fails where the Rust code does not build",
  pure: "`pure`: maturin always compiles",
  "crate-licenses": "`crate-licenses`: maturin packs no licence of a linked crate",
  "generate-stubs": "`generate-stubs`: maturin has a flag for it, but no key",
} as const;

/** Keys that a build from source does as well without, so an override may set them. */
const DISPENSABLE = new Set([
  "if",
  "inherit",
  "editable-rebuild",
  "generate-ci",
  "matrix",
  "messages",
  "pgo",
  "prerequisites",
  "remap-paths",
  "reuse-builds",
  "sdist-backend",
  "vendor",
  "zig",
]);

export function gapsInSettings(project: BuildableProject, { settings, units }: BuildPlan): Gap[] {
  const { pyproject, perWheel, provenance } = project;
  const gaps: Gap[] = [];
  if (units.length === 0) gaps.push({ what: "a project without a crate" });
  for (const key of Object.keys(LACKING) as (keyof typeof LACKING)[]) {
    const isSet = [settings.values[key] ?? []].flat().some(Boolean);
    if (isSet) gaps.push({ what: LACKING[key], location: settings.locate(key) });
  }
  const overrides = [pyproject.get("tool", "dynameta", "overrides")].flat().filter(isTable);
  for (const [index, override] of overrides.entries()) {
    const keys = Object.keys(override).filter((key) => !DISPENSABLE.has(key));
    if (keys.length === 0) continue;
    gaps.push({
      what: `an override of ${keys.map(quote).join(", ")}: maturin has no conditions`,
      location: pyproject.locate("tool", "dynameta", "overrides", index),
    });
  }
  const hasScripts = Object.keys(project.project.scripts ?? {}).length > 0;
  if (hasScripts && units[0]?.product.kind === "executable") {
    const what = "`scripts` beside a crate's executables: maturin refuses to have both";
    gaps.push({ what, location: pyproject.locate("project", "scripts") });
  }
  for (const field of perWheel) {
    gaps.push({
      what: `${quote(field)} that may differ between wheels`,
      location: provenance.findLast((each) => each.field === field)?.location,
    });
  }
  for (const field of ["import-names", "import-namespaces"] as const) {
    if (project.project[field] === undefined) continue;
    gaps.push({
      what: `${quote(field)}: maturin leaves it out of a wheel's metadata`,
      location: pyproject.locate("project", field),
    });
  }
  return gaps;
}

export function refuseGaps(gaps: readonly Gap[], { settings }: BuildPlan): void {
  if (gaps.length === 0) return;
  throw new DynametaError("this sdist cannot be built by maturin, which lacks what it needs", {
    location: settings.locate("sdist-backend"),
    notes: gaps.map(({ what, location }) =>
      location === undefined ? what : `${what} (${formatLocation(location)})`,
    ),
    help: 'do without these, or build the sdist with `sdist-backend = "dynameta"`',
  });
}
