import { readdirSync } from "node:fs";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/project-files.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import { readCargoConfig } from "../cargo/config.ts";
import type { Target } from "../platform/target.ts";
import { parseTriple } from "../platform/triple.ts";
import type { Missing } from "./schema.ts";

/** The Rust targets behind `target` for which rustc has no standard library. */
export async function missingRustTargets(
  place: Place,
  { cargoTargets, host }: Target,
  cargoArguments: readonly string[],
): Promise<Missing[]> {
  const triples = cargoTargets
    .flatMap((name) => (name === undefined ? [] : parseTriple(name).triple))
    .filter((triple) => triple !== host.triple);
  if (triples.length === 0 || mayHaveOtherLibrary(place, cargoArguments)) return [];
  return (await Promise.all(triples.map((triple) => missingLibrary(place, triple)))).flat();
}

/** Cargo can build the library itself, or run a rustc that we don't see, even in a container. */
function mayHaveOtherLibrary(place: Place, cargoArguments: readonly string[]): boolean {
  const { environment } = place;
  const settings = [
    ...cargoArguments,
    ...Object.entries(environment)
      .filter(([name]) => /^CARGO_|RUSTFLAGS$/.test(name))
      .flat(),
    ...readCargoConfig(place).map(({ data }) => JSON.stringify(data)),
  ];
  const isCargo = /(^|[/\\])cargo(-zigbuild|-xwin)?(\.exe)?$/.test(environment.CARGO || "cargo");
  return !isCargo || /build[-_]std|--sysroot|"rustc":|CARGO_BUILD_RUSTC /i.test(settings.join(" "));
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
