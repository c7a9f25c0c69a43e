import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import {
  type CargoConfig,
  cargoProgram,
  effectiveValue,
  readCargoConfig,
} from "../cargo/config.ts";
import { chooseDriver, missingDriver } from "../cargo/driver.ts";
import { findTarget, type Target } from "../platform/target.ts";
import type { Interpreter } from "../request.ts";
import { missingRust } from "./cargo.ts";
import { missingLinker } from "./linker.ts";
import { missingLibraries } from "./pkg-config.ts";
import { missingRustTargets } from "./rust-target.ts";
import type { Missing, Prerequisites } from "./schema.ts";

export interface PrerequisiteCheck extends Place {
  readonly project: { readonly name: string; readonly version: string };
  readonly pyproject: TomlDocument;
  readonly declared?: Prerequisites | undefined;
  readonly target?: Target | undefined;
  /** In place of `target`, for a command that builds for several. */
  readonly targets?: readonly Target[] | undefined;
  readonly zig?: boolean | undefined;
  /** Tools are also looked for beside it. */
  readonly interpreter?: Interpreter | undefined;
  /** The crates' `rust-version`, such as `1.74`, and specifiers, such as `>=1.74`. */
  readonly rustVersions: readonly string[];
  /** The user's own arguments to cargo and rustc, which may name a linker. */
  readonly cargoArguments?: readonly string[] | undefined;
}

/** Throws one error for everything that compiling needs and this machine lacks. */
export async function checkPrerequisites(check: PrerequisiteCheck): Promise<void> {
  const { project, declared = {}, cargoArguments = [] } = check;
  const targets = check.targets ?? [check.target ?? (await findTarget(check))];
  const ignoresVersion = cargoArguments.includes("--ignore-rust-version");
  const found = await Promise.all([
    missingRust(check, ignoresVersion ? [] : check.rustVersions),
    ...targets.map((target) => missingToolchain(check, target)),
    missingCommands(declared.commands ?? [], check),
    ...targets.map((target) => missingLibraries(declared["pkg-config"] ?? [], check, target)),
  ]);
  const missing = new Set(found.flat().map(({ what, remedy }) => `missing ${what}: ${remedy}`));
  if (missing.size === 0) return;
  const link = declared["help-url"];
  const subject = `${project.name} ${project.version}`;
  const triples = [...new Set(targets.map(({ triple }) => triple))].join(", ");
  throw new DynametaError(`cannot build ${subject} from source for ${triples}`, {
    notes: [...missing, ...externalNotes(check.pyproject)],
    help: `install what is missing, or use a platform and Python that ${project.name} has a wheel for${link ? `; see ${link}` : ""}`,
  });
}

async function missingToolchain(check: PrerequisiteCheck, target: Target): Promise<Missing[]> {
  const { cargoArguments = [] } = check;
  const choice = { ...check, target };
  const driver = await missingDriver(choice);
  const config = readCargoConfig(check, cargoArguments);
  if (hidesItsTools(check, config)) return driver;
  const libraries = await missingRustTargets(check, target, config, cargoArguments);
  const bringsLinker =
    chooseDriver(choice).kind !== "cargo" ||
    cargoArguments.some((argument) => /^--config|linker/.test(argument));
  const linker = bringsLinker
    ? []
    : await missingLinker(check, target, config, libraries.length === 0);
  return [...libraries, ...driver, ...linker];
}

/** Whether cargo, or the rustc that it runs, may be another than we would ask: even in a container. */
function hidesItsTools(place: Place, config: CargoConfig): boolean {
  const { RUSTC_WRAPPER } = place.environment;
  const wrapper = RUSTC_WRAPPER ?? effectiveValue(config, place, "build", "rustc-wrapper");
  return (
    !/(^|[/\\])cargo(\.exe)?$/.test(cargoProgram(place)) ||
    !/^$|sccache/.test(String(wrapper ?? "")) ||
    effectiveValue(config, place, "build", "rustc") !== undefined
  );
}

function missingCommands(commands: readonly string[], place: Place): Missing[] {
  return commands
    .filter((command) => findProgram(command, place) === undefined)
    .map((command) => ({
      what: `the program ${quote(command)}`,
      remedy: "install it, and put it on PATH",
    }));
}

/** PEP 725 is a draft, and its names map to no program or package here, so they are only listed. */
function externalNotes(pyproject: TomlDocument): string[] {
  const keys = ["build-requires", "host-requires", "build-host-requires", "dependencies"];
  const names = keys
    .flatMap((key) => pyproject.get("external", key))
    .filter((name) => typeof name === "string")
    .map(quote);
  if (names.length === 0) return [];
  return [`the project's [external] table also lists ${[...new Set(names)].join(", ")}`];
}
