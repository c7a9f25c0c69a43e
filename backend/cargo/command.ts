import { basename } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import { satisfies } from "../../core/standards/specifier.ts";
import type { Feature, RustUnit } from "../config/build-plan.ts";
import type { Interpreter } from "../request.ts";
import { cargoProgram } from "./config.ts";

/** The arguments of `cargo rustc` for a unit, around those that the platform adds. */
export function rustcCommand(
  unit: RustUnit,
  interpreter: Interpreter | undefined,
  added: { cargoArguments: readonly string[]; rustcArguments: readonly string[] },
): string[] {
  const { product, crate } = unit;
  const isOnlyCdylib = crate.library?.types.join() === "cdylib";
  const library = ["--lib", ...(isOnlyCdylib ? [] : ["--crate-type=cdylib"])];
  const rustcArguments = [...unit.rustcArguments, ...added.rustcArguments];
  return [
    "rustc",
    "--message-format=json-render-diagnostics",
    `--manifest-path=${crate.manifest}`,
    ...(product.kind === "library" ? library : [`--bin=${product.binary}`]),
    `--profile=${unit.profile}`,
    ...featureArguments(unit, interpreter),
    ...unit.cargoArguments,
    ...added.cargoArguments,
    ...(rustcArguments.length > 0 ? ["--", ...rustcArguments] : []),
  ];
}

export function featureArguments(unit: RustUnit, interpreter: Interpreter | undefined): string[] {
  const names = activeFeatures(unit, interpreter);
  return names.length === 0 ? [] : [`--features=${names.join(",")}`];
}

/** The features that the unit asks for with this Python. */
export function activeFeatures(unit: RustUnit, interpreter: Interpreter | undefined): string[] {
  return unit.features.filter((feature) => holds(feature, interpreter)).map(({ name }) => name);
}

function holds(feature: Feature, interpreter: Interpreter | undefined): boolean {
  const { pythonVersion, pythonImplementation } = feature;
  const version = interpreter?.version.slice(0, 2).join(".");
  const implementation = interpreter?.implementation;
  return (
    (pythonVersion === undefined || (version !== undefined && satisfies(version, pythonVersion))) &&
    (pythonImplementation === undefined || pythonImplementation.toLowerCase() === implementation)
  );
}

const RESOLVING = /^(--(locked|frozen|offline|config)(=|$)|-Z)/;
const SELECTING = /^(--(features|all-features|no-default-features|package)(=|$)|-[Fp])/;
const BEFORE_VALUE = /^(--config|--features|--package|-[ZFp])$/;

/** Those of the unit's arguments that cargo's other commands need, to see the same packages. */
export function resolvingArguments(unit: RustUnit, { withFeatures = false } = {}): string[] {
  return unit.cargoArguments.flatMap((word, index, all) => {
    if (!RESOLVING.test(word) && !(withFeatures && SELECTING.test(word))) return [];
    return all.slice(index, index + (BEFORE_VALUE.test(word) ? 2 : 1));
  });
}

/** Runs cargo, whose progress and diagnostics go to the user, and returns its standard output. */
export async function runCargo(
  args: readonly string[],
  place: Place,
  failure: string,
): Promise<string[]> {
  const { status, lines } = await startCargo(cargoProgram(place), args, place);
  if (status !== 0) throw cargoFailure(failure, "cargo", args, status);
  return lines;
}

/** `program` is cargo, or one that stands in front of it. Any exit status is a result. */
export async function startCargo(
  program: string,
  args: readonly string[],
  place: Place,
): Promise<{ status: number; lines: string[] }> {
  const lines: string[] = [];
  const { status } = await runProgram(program, args, {
    cwd: place.directory,
    env: place.environment,
    stream: true,
    onLine: (line) => lines.push(line),
    help: "install Rust from https://rustup.rs, and make sure that cargo is on PATH",
  });
  return { status, lines };
}

export function cargoFailure(
  message: string,
  program: string,
  args: readonly string[],
  status: number,
): DynametaError {
  const shown = args.filter((word) => !/^--(message-format|config=build\.build-dir)/.test(word));
  return new DynametaError(message, {
    notes: [`\`${[basename(program), ...shown].join(" ")}\` ended with status ${status}`],
    help: "cargo's own messages are above",
  });
}
