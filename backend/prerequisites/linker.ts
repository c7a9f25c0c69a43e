import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { valueAt } from "../../core/files/toml.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import {
  type CargoConfig,
  configProgram,
  configValue,
  targetsThatSet,
  targetVariable,
} from "../cargo/config.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import type { Target } from "../platform/target.ts";
import { parseTriple } from "../platform/triple.ts";
import type { Missing } from "./schema.ts";

const NOT_FOUND = /linker `.*` not found|No developer tools were found/;

/**
 * Only a linker that is certainly missing is reported: a doubt must not stop a build. Without the
 * target's standard library there can be no trial, but then the build is lost in any case.
 */
export async function missingLinker(
  place: Place,
  target: Target,
  config: CargoConfig,
  canTry: boolean,
): Promise<Missing[]> {
  if (isChosenElsewhere(place, config)) return [];
  const cargoTarget = target.cargoTargets[0] && parseTriple(target.cargoTargets[0]).triple;
  const configured = configProgram(config, place, "target", cargoTarget ?? target.triple, "linker");
  if (configured === undefined && cargoTarget && target.isCross) {
    if (!/^(linux|macos|windows)$/.test(target.os)) return [];
    const links = canTry
      ? await linksByDefault(place, cargoTarget, config)
      : mayLinkByDefault(place, target);
    const driver = target.variant === "msvc" ? "install cargo-xwin" : "pass `--zig`";
    const remedy = `${driver}, or name one in ${targetVariable(cargoTarget, "linker")}`;
    return links ? [] : [{ what: `a linker for ${target.triple}`, remedy }];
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
async function linksByDefault(place: Place, triple: string, config: CargoConfig): Promise<boolean> {
  const complaint = (await tryLinking(place, triple, undefined)) ?? "";
  // The trial runs without the user's flags, which may be what makes `cc` fit.
  const fails = /linking with `.*` failed/.test(complaint) && rustflagsOf(place, config) === "";
  return !fails && !NOT_FOUND.test(complaint);
}

function mayLinkByDefault(place: Place, { os, arch, variant, host }: Target): boolean {
  if (os === "windows" && variant !== "msvc") {
    return findProgram(`${arch}-w64-mingw32-gcc`, place) !== undefined;
  }
  const fitsGcc = arch === host.arch || (arch === "i686" && host.arch === "x86_64");
  return os === host.os && (os !== "linux" || fitsGcc);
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

/** Flags, `cfg(...)` tables and another PATH can each bring a linker that we don't see. */
function isChosenElsewhere(place: Place, config: CargoConfig): boolean {
  return (
    /linker|link-self-contained/.test(rustflagsOf(place, config)) ||
    targetsThatSet(config, "linker").some((name) => name.startsWith("cfg(")) ||
    configValue(config, "env", "PATH") !== undefined
  );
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
