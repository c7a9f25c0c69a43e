/**
 * Which units end up in the binary. Without `--target`, cargo's messages do not tell a dependency
 * from a build-dependency, and the two may have other features, so `cargo tree` is asked.
 */

import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Place } from "../../core/process/find.ts";
import { lastLines, runProgram } from "../../core/process/run.ts";
import type { RustUnit } from "../config/build-plan.ts";
import type { Interpreter } from "../request.ts";
import { featureArguments, resolvingArguments } from "./command.ts";
import { cargoProgram } from "./config.ts";
import { type BuiltUnit, isHostKind, type ReportedUnit } from "./messages.ts";

export type LinkedPackage = Pick<ReportedUnit, "name" | "version" | "features">;

/** The packages that cargo would link into the unit, with their features. It compiles nothing. */
export async function linkedPackages(
  unit: RustUnit,
  cargoTarget: string | undefined,
  context: Place & { readonly interpreter: Interpreter | undefined },
): Promise<LinkedPackage[]> {
  const args = [
    "tree",
    `--manifest-path=${unit.crate.manifest}`,
    "--edges=normal,no-proc-macro",
    "--prefix=none",
    "--format={p}|{f}|",
    "--color=never",
    ...(cargoTarget === undefined ? [] : [`--target=${rustTripleOf(cargoTarget)}`]),
    ...featureArguments(unit, context.interpreter),
    ...resolvingArguments(unit, { withFeatures: true }),
  ];
  const options = { cwd: context.directory, env: context.environment };
  const { status, stdout, stderr } = await runProgram(cargoProgram(context), args, options);
  if (status !== 0) {
    throw new DynametaError(`cargo could not list the dependencies of ${quote(unit.crate.name)}`, {
      notes: lastLines(stderr),
    });
  }
  return [...stdout.matchAll(/^(\S+) v([^\s|]+).*\|(.*)\|/gm)].map(
    ([, name = "", version = "", features = ""]) => ({
      name,
      version,
      features: features.split(",").filter(Boolean),
    }),
  );
}

/** Without the glibc version that cargo-zigbuild takes after it. */
export function rustTripleOf(cargoTarget: string): string {
  return cargoTarget.replace(/(-gnu\w*)\.[\d.]+$/, "$1");
}

/** Whether `markHostUnits` needs the answer of `linkedPackages`. */
export function isAmbiguous(units: readonly ReportedUnit[]): boolean {
  const hasDependency = units.some((unit) => !isHostKind(unit) && unit.files.some(isRustLibrary));
  return hasDependency && units.some(isHostKind);
}

export function markHostUnits(
  units: readonly ReportedUnit[],
  product: ReportedUnit | undefined,
  linked: readonly LinkedPackage[] | undefined,
): BuiltUnit[] {
  const plain = (each: LinkedPackage) => `${each.name} ${each.version}`;
  const full = (each: LinkedPackage) => `${plain(each)} ${[...each.features].sort()}`;
  const [packages, variants] = [new Set(linked?.map(plain)), new Set(linked?.map(full))];
  const candidates = units.filter((unit) => !isHostKind(unit));
  // Features choose between two units of one package, and never rule out the only one.
  const told = new Set(candidates.filter((unit) => variants.has(full(unit))).map(plain));
  const isLinked = (unit: ReportedUnit): boolean =>
    linked === undefined ||
    unit === product ||
    (told.has(plain(unit)) ? variants.has(full(unit)) : packages.has(plain(unit)));
  return units.map((unit) => ({ ...unit, forHost: isHostKind(unit) || !isLinked(unit) }));
}

function isRustLibrary(file: string): boolean {
  return file.endsWith(".rlib") || file.endsWith(".rmeta");
}
