import { readdirSync } from "node:fs";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import type { CargoConfig } from "../cargo/config.ts";
import type { Target } from "../platform/target.ts";
import { parseTriple } from "../platform/triple.ts";
import type { Missing } from "./schema.ts";

/** The Rust targets behind `target` for which rustc has no standard library. */
export async function missingRustTargets(
  place: Place,
  { cargoTargets, host }: Target,
  config: CargoConfig,
  cargoArguments: readonly string[],
): Promise<Missing[]> {
  const triples = cargoTargets
    .flatMap((name) => (name === undefined ? [] : parseTriple(name).triple))
    .filter((triple) => triple !== host.triple);
  if (triples.length === 0 || mayHaveOtherLibrary(place, config, cargoArguments)) return [];
  return (await Promise.all(triples.map((triple) => missingLibrary(place, triple)))).flat();
}

/** Cargo can build the library itself, and rustc can be told to look elsewhere. */
function mayHaveOtherLibrary(
  { environment }: Place,
  config: CargoConfig,
  cargoArguments: readonly string[],
): boolean {
  const settings = [
    ...cargoArguments,
    ...Object.entries(environment)
      .filter(([name]) => /^CARGO_|RUSTFLAGS$/.test(name))
      .flat(),
    ...config.map(({ data }) => JSON.stringify(data)),
  ];
  return /build[-_]std|--sysroot/i.test(settings.join(" "));
}

async function missingLibrary(place: Place, triple: string): Promise<Missing[]> {
  const rustc = findProgram(place.environment.RUSTC || "rustc", place);
  if (rustc === undefined) return [];
  const args = ["--print", "target-libdir", "--target", triple];
  const { status, stdout, stderr } = await runProgram(rustc, args, {
    cwd: place.directory,
    env: place.environment,
  });
  const what = `the Rust target ${triple}`;
  if (/could not find specification for target/i.test(stderr)) {
    const remedy = `rustc knows no such target; ${quote("rustc --print target-list")} has the names`;
    return [{ what, remedy }];
  }
  const folder = stdout.trim();
  if (status !== 0 || folder === "") return [];
  const files = statIfExists(folder)?.isDirectory() ? readdirSync(folder) : [];
  if (files.some((name) => name.startsWith("libstd-"))) return [];
  return [{ what, remedy: `run ${quote(`rustup target add ${triple}`)}` }];
}
