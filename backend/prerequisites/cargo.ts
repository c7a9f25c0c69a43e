import { join } from "node:path";
import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import { satisfies } from "../../core/standards/specifier.ts";
import { cargoHome, cargoProgram } from "../cargo/config.ts";
import type { Missing } from "./schema.ts";

export interface ToolProbe {
  /** Without `-nightly` or `-beta`, as cargo compares it. */
  readonly version?: string | undefined;
  /** What a program that exists said instead, as rustup does when it has no toolchain. */
  readonly complaint?: string | undefined;
}

export function probeCargo(place: Place): Promise<ToolProbe> {
  return probeTool(cargoProgram(place), place);
}

async function probeTool(name: string, place: Place): Promise<ToolProbe> {
  const program = findProgram(name, place);
  if (program === undefined) return {};
  const options = { cwd: place.directory, env: place.environment };
  const { status, stdout, stderr } = await runProgram(program, ["--version"], options);
  if (status === 0) return { version: /^(?:cargo|rustc) (\d+\.\d+\.\d+)/m.exec(stdout)?.[1] };
  const lines = stderr.trim().split(/\r?\n/);
  const line = lines.find((each) => each.startsWith("error")) ?? lines[0];
  return { complaint: line?.replace(/^error: /, "") || `exit status ${status}` };
}

/** `rustVersions` are Cargo's `rust-version`s, such as `1.74`, or PEP 440 specifiers. */
export async function missingRust(
  place: Place,
  rustVersions: readonly string[],
): Promise<Missing[]> {
  const { CARGO, RUSTC } = place.environment;
  const wanted = [...new Set(rustVersions)].map((each) => each.replace(/^\s*(?=\d)/, ">="));
  const rust = wanted.length > 0 ? `Rust ${wanted.join(", ")}` : "Rust";
  if (findProgram(CARGO || "cargo", place) === undefined) {
    return [{ what: `${rust} (cargo was not found)`, remedy: howToGetCargo(place) }];
  }
  const cargo = await probeCargo(place);
  if (cargo.complaint !== undefined) {
    const remedy = howToGetToolchain(cargo.complaint);
    return [{ what: `${rust} (cargo does not work: ${cargo.complaint})`, remedy }];
  }
  // Cargo and rustc are released together, unless the user picks another rustc.
  const { version } = RUSTC && wanted.length > 0 ? await probeTool(RUSTC, place) : cargo;
  if (version === undefined || wanted.every((each) => satisfies(version, each))) return [];
  const remedy = "run `rustup update`, or install it from https://rustup.rs";
  return [{ what: `${rust} (found ${version})`, remedy }];
}

/** A toolchain that a project's `rust-toolchain` file names outranks rustup's default. */
function howToGetToolchain(complaint: string): string {
  const named = /^(?:override )?toolchain '([\w.-]+)' is not installed/.exec(complaint)?.[1];
  return named === undefined
    ? "with rustup, run `rustup default stable`"
    : `run \`rustup toolchain install ${named}\`, or name another in RUSTUP_TOOLCHAIN`;
}

function howToGetCargo(place: Place): string {
  if (place.environment.CARGO) return "correct or unset the variable CARGO";
  const folder = join(cargoHome(place), "bin");
  return findProgram(join(folder, "cargo"), place) === undefined
    ? "install it from https://rustup.rs"
    : `add ${folder} to PATH (it was installed from https://rustup.rs)`;
}
