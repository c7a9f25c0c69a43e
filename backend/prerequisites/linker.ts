import { writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { valueAt } from "../../core/files/toml.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import {
  type CargoConfig,
  configValue,
  readCargoConfig,
  targetsThatSet,
  targetVariable,
} from "../cargo/config.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import type { Target } from "../platform/target.ts";
import { parseTriple } from "../platform/triple.ts";
import type { Missing } from "./schema.ts";

const NOT_FOUND = /linker `.*` not found|No developer tools were found/;

/** Only a linker that is certainly missing is reported: a doubt must not stop a build. */
export async function missingLinker(place: Place, target: Target): Promise<Missing[]> {
  const config = readCargoConfig(place);
  if (isChosenElsewhere(place, config)) return [];
  const cargoTarget = target.cargoTargets[0] && parseTriple(target.cargoTargets[0]).triple;
  const configured = configuredLinker(cargoTarget ?? target.triple, place, config);
  if (configured === undefined && cargoTarget && target.isCross) {
    return missingCrossLinker(place, target, cargoTarget, config);
  }
  const linker = configured ?? usualLinker(target);
  if (linker === undefined) return [];
  if (await isInstalled(linker, place)) return [];
  const complaint = await tryLinking(place, cargoTarget, configured);
  if (complaint !== undefined && !NOT_FOUND.test(complaint)) return [];
  const remedy = configured ? "install it, or correct cargo's `linker` setting" : howToGet(target);
  return [{ what: `a linker (${quote(linker)} was not found)`, remedy }];
}

/** The host's `cc` is there, but seldom links for another platform. Only a trial can tell. */
async function missingCrossLinker(
  place: Place,
  target: Target,
  triple: string,
  config: CargoConfig,
): Promise<Missing[]> {
  if (!/^(linux|macos|windows)$/.test(target.os)) return [];
  const complaint = (await tryLinking(place, triple, undefined)) ?? "";
  // The trial runs without the user's flags, which may be what makes `cc` fit.
  const fails = /linking with `.*` failed/.test(complaint) && rustflagsOf(place, config) === "";
  if (!fails && !NOT_FOUND.test(complaint)) return [];
  const driver = target.variant === "msvc" ? "install cargo-xwin" : "pass `--zig`";
  const remedy = `${driver}, or name one in ${targetVariable(triple, "linker")}`;
  return [{ what: `a linker for ${target.triple}`, remedy }];
}

function rustflagsOf({ environment }: Place, config: CargoConfig): string {
  const flags = [
    ...Object.keys(environment)
      .filter((name) => name.endsWith("RUSTFLAGS"))
      .map((name) => environment[name]),
    ...config.map(({ data }) => valueAt(data, ["build", "rustflags"])),
    ...targetsThatSet(config, "rustflags").flatMap((name) =>
      config.map(({ data }) => valueAt(data, ["target", name, "rustflags"])),
    ),
  ];
  return flags.join(" ").trim();
}

/** Flags, `cfg(...)` tables, included files and wrappers can each bring a linker that we don't see. */
function isChosenElsewhere(place: Place, config: CargoConfig): boolean {
  const { environment } = place;
  const wrappers = [
    environment.RUSTC_WRAPPER ?? configValue(config, "build", "rustc-wrapper"),
    environment.CARGO?.replace(/^(.*[/\\])?cargo(\.exe)?$/, ""),
  ];
  return (
    /linker|link-self-contained/.test(rustflagsOf(place, config)) ||
    wrappers.some((wrapper) => wrapper && !/sccache/.test(String(wrapper))) ||
    targetsThatSet(config, "linker").some((name) => name.startsWith("cfg(")) ||
    [["include"], ["env", "PATH"], ["build", "rustc"]].some((path) => configValue(config, ...path))
  );
}

function configuredLinker(triple: string, place: Place, config: CargoConfig): string | undefined {
  const variable = place.environment[targetVariable(triple, "linker")];
  if (variable) return variable;
  for (const { file, data } of config) {
    const linker = valueAt(data, ["target", triple, "linker"]);
    if (typeof linker !== "string") continue;
    // A path starts from the folder that holds `.cargo`.
    return /[/\\]/.test(linker) ? resolve(dirname(dirname(file)), linker) : linker;
  }
  return undefined;
}

function usualLinker({ os, variant }: Target): string | undefined {
  if (os === "windows") return variant === "msvc" ? "link.exe" : undefined;
  return os === "wasi" || os === "emscripten" ? undefined : "cc";
}

async function isInstalled(linker: string, place: Place): Promise<boolean> {
  const program = findProgram(linker, place);
  if (program === undefined) return linker === "link.exe" && hasVisualStudio(place);
  if (process.platform !== "darwin" || program !== "/usr/bin/cc") return true;
  // Every macOS has this file, which only offers to install the real tools.
  return (await runProgram("/usr/bin/xcode-select", ["-p"])).status === 0;
}

/** rustc finds Visual Studio's linker without PATH. */
function hasVisualStudio(place: Place): boolean {
  const programs = process.env["ProgramFiles(x86)"] ?? "";
  const locator = join(programs, "Microsoft Visual Studio", "Installer", "vswhere");
  return findProgram(locator, place) !== undefined;
}

/**
 * What rustc says as it links an empty program; `undefined` without a rustc. It has the last word,
 * as a toolchain may ship its linker, or be built for one of another name.
 */
async function tryLinking(
  place: Place,
  cargoTarget: string | undefined,
  linker: string | undefined,
): Promise<string | undefined> {
  const rustc = findProgram(place.environment.RUSTC || "rustc", place);
  if (rustc === undefined) return undefined;
  return withTemporaryDirectory(async (scratch) => {
    const source = join(scratch, "empty.rs");
    writeFileSync(source, "fn main() {}\n");
    const args = [
      ...(cargoTarget === undefined ? [] : [`--target=${cargoTarget}`]),
      ...(linker === undefined ? [] : [`-Clinker=${linker}`]),
      ...["--out-dir", scratch, source],
    ];
    const { stderr } = await runProgram(rustc, args, {
      cwd: place.directory,
      env: place.environment,
    });
    return stderr;
  });
}

function howToGet({ os }: Target): string {
  if (os === "windows") return "install the Visual Studio Build Tools, with the C++ workload";
  if (os === "macos") return "run `xcode-select --install`";
  return "install a C compiler (the package build-essential, gcc or build-base)";
}
