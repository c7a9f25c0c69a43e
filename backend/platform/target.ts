import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { Place } from "../../core/process/find.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { type CargoConfig, configValue, readCargoConfig } from "../cargo/config.ts";
import type { Interpreter } from "../request.ts";
import { findHost } from "./host.ts";
import {
  foreignTriple,
  MACOS_ARM,
  MACOS_INTEL,
  parseTriple,
  type Triple,
  tripleOfPlatform,
  UNIVERSAL2,
} from "./triple.ts";

/** The platform that a wheel is built for. */
export interface Target extends Triple {
  /** One cargo run each, with this `--target` if it is defined. universal2 has two. */
  readonly cargoTargets: readonly (string | undefined)[];
  /** Whether it differs from the host in system, processor or C library. */
  readonly isCross: boolean;
  /** What rustc builds for by default. */
  readonly host: Triple;
  /** `sysconfig.get_platform()` of the Python that will import the result, if that is known. */
  readonly pythonPlatform: string | undefined;
}

export interface TargetChoice {
  /** `--target`, or the setting. */
  readonly requested?: string | undefined;
  /** The user's own arguments to cargo, whose `--config` may set `build.target`. */
  readonly cargoArguments?: readonly string[] | undefined;
  readonly interpreter?: Interpreter | undefined;
  /** `false` if nothing that is built depends on `interpreter`. */
  readonly usesPython?: boolean | undefined;
  readonly environment: Environment;
}

export async function findTarget(choice: TargetChoice & Place): Promise<Target> {
  const host = await findHost(choice, choice.interpreter);
  return chooseTarget(host, choice, readCargoConfig(choice, choice.cargoArguments));
}

export function chooseTarget(host: Triple, choice: TargetChoice, config: CargoConfig = []): Target {
  const { environment, interpreter } = choice;
  const named =
    choice.requested ||
    configuredTarget(config.filter(({ origin }) => origin === "argument")) ||
    environment.CARGO_BUILD_TARGET ||
    configuredTarget(config);
  const name = named === "host-tuple" ? host.triple : named || impliedTarget(host, choice);
  if (name === undefined && interpreter && choice.usesPython !== false)
    refuseForeign(interpreter, host);
  const triple = name === undefined || name === host.triple ? host : parseTriple(name);
  const isCross = !isSamePlatform(triple, host);
  return {
    ...triple,
    cargoTargets: name === UNIVERSAL2 ? [MACOS_ARM, MACOS_INTEL] : [name],
    isCross,
    host,
    pythonPlatform:
      environment._PYTHON_HOST_PLATFORM || (isCross ? undefined : interpreter?.platform),
  };
}

function refuseForeign(python: Interpreter, host: Triple): void {
  const own = foreignTriple(python, host);
  if (own === undefined) return;
  throw new DynametaError(`this Python is for ${own}, but cargo builds for ${host.triple}`, {
    notes: [`${python.executable} imports only extensions named *${python.extensionSuffix}`],
    help: `pass \`--target ${own}\`, or set CARGO_BUILD_TARGET to that; or use another Python`,
  });
}

function isSamePlatform(a: Triple, b: Triple): boolean {
  return a.os === b.os && a.arch === b.arch && a.libc === b.libc;
}

function configuredTarget(config: CargoConfig): string | undefined {
  const targets = [configValue(config, "build", "target") ?? []].flat();
  if (targets.length > 1) {
    throw new DynametaError("cargo's `build.target` names several targets, and a wheel has one", {
      help: "choose one with `--target` or the variable CARGO_BUILD_TARGET",
    });
  }
  return typeof targets[0] === "string" ? targets[0] : undefined;
}

/** What Python's own conventions ask for, where that is not the host. */
function impliedTarget(host: Triple, choice: TargetChoice): string | undefined {
  const { environment, interpreter } = choice;
  const platform = environment._PYTHON_HOST_PLATFORM;
  const name =
    (host.os === "macos" ? tripleOfArchFlags(environment.ARCHFLAGS ?? "") : undefined) ??
    (platform ? tripleOfPlatform(platform, host) : tripleOfInterpreter(interpreter, host));
  return name === undefined || isSamePlatform(parseTriple(name), host) ? undefined : name;
}

function tripleOfArchFlags(flags: string): string | undefined {
  const hasIntel = /-arch\s+x86_64\b/.test(flags);
  const hasArm = /-arch\s+arm64\b/.test(flags);
  if (hasIntel) return hasArm ? UNIVERSAL2 : MACOS_INTEL;
  return hasArm ? MACOS_ARM : undefined;
}

/** macOS and Windows run Pythons made for another processor than the toolchain's. */
function tripleOfInterpreter(python: Interpreter | undefined, host: Triple): string | undefined {
  if (python === undefined || (host.os !== "macos" && host.os !== "windows")) return undefined;
  // A universal Python needs only the half that it is running as.
  const platform = python.system === "darwin" ? `macosx-${python.machine}` : python.platform;
  return tripleOfPlatform(platform, host);
}
