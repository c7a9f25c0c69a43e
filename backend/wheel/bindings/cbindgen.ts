import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { stringify } from "smol-toml";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../../core/files/paths.ts";
import { readTextFile } from "../../../core/files/project-files.ts";
import { isTable, type Table, TomlDocument, valueAt } from "../../../core/files/toml.ts";
import { runProgram } from "../../../core/process/run.ts";
import type { CompileContext, Compiled } from "../../cargo/compile.ts";
import { findOrInstall } from "../../cargo/install-tool.ts";
import type { RustUnit } from "../../config/build-plan.ts";
import type { Triple } from "../../platform/triple.ts";

const CBINDGEN_VERSION = "^0.29";

/** Settings that put a C compiler's attributes on declarations. */
const DECORATION =
  /^(must_use|deprecated\w*|no_return|swift_name_macro|postfix|\w+_attribute|include_guard|layout)$/;

/** A header, and whether each macro that it may ask about is defined. */
export interface Header {
  readonly file: string;
  readonly macros: Readonly<Record<string, boolean>>;
}

/** A `#[cfg]` as cbindgen spells it, and whether it holds in this build. */
type Condition = readonly [string, boolean];

function targetConditions({ os, arch, pointerBits }: Triple): Condition[] {
  const family = os === "windows" ? "windows" : os === "wasi" ? "wasm" : "unix";
  const oneOf = (key: string, value: string, values: readonly string[]): Condition[] =>
    values.map((each) => [key + each, each === value]);
  return [
    ...oneOf("", family, ["unix", "windows"]),
    ...oneOf("target_family = ", family, ["unix", "windows"]),
    ...oneOf("target_os = ", os, ["linux", "macos", "windows", "android", "ios", "freebsd"]),
    ...oneOf("target_arch = ", arch, ["x86_64", "aarch64"]),
    ...oneOf("target_pointer_width = ", String(pointerBits), ["32", "64"]),
  ];
}

/** With `parse_deps`, a feature's name could be another crate's. */
function featureConditions(
  { crate }: RustUnit,
  { features }: Compiled,
  config: Table,
): Condition[] {
  if (valueAt(config, ["parse", "parse_deps"]) === true) return [];
  const names = new Set([...crate.features.keys(), ...features]);
  return [...names].map((name) => [`feature = ${name}`, features.includes(name)]);
}

/** Writes the crate's header into `directory`. */
export async function generateHeader(
  unit: RustUnit,
  compiled: Compiled,
  directory: string,
  context: CompileContext,
): Promise<Header> {
  const crateDirectory = dirname(unit.crate.manifest);
  const own = join(crateDirectory, "cbindgen.toml");
  const given = statIfExists(own) ? new TomlDocument(readTextFile(own), own).data : {};
  const config = join(directory, "cbindgen.toml");
  const conditions = [
    ...targetConditions(context.target),
    ...featureConditions(unit, compiled, given),
  ];
  const defines = Object.fromEntries(conditions.map(([cfg], index) => [cfg, `CFG_${index}`]));
  const macros = Object.fromEntries(conditions.map(([, holds], index) => [`CFG_${index}`, holds]));
  writeFileSync(config, stringify({ ...plainConfig(given), defines }));

  const header = join(directory, "header.h");
  const tool = { name: "cbindgen", version: CBINDGEN_VERSION, folder: "tools" };
  const cbindgen = await findOrInstall(tool, compiled, context);
  const args = ["--config", config, "--output", header, crateDirectory];
  // With `parse.expand`, cbindgen has cargo compile the crate.
  const env = { ...context.environment, DYNAMETA_PROJECT_VERSION: context.project.version };
  const options = { cwd: context.directory, env, stream: true };
  if ((await runProgram(cbindgen, args, options)).status === 0) return { file: header, macros };
  throw new DynametaError(`cbindgen could not write a header for ${quote(unit.crate.name)}`, {
    help: `its messages are above; to do without it, write ${join(compiled.targetDirectory, "header.h")}`,
  });
}

/** Without `layout`, a packed or aligned struct is opaque, where cffi would lay it out wrongly. */
function plainConfig(given: Table): Table {
  const config = withoutDecoration(given);
  for (const name of ["fn", "struct", "enum", "ptr"]) {
    const table = config[name];
    if (isTable(table)) config[name] = withoutDecoration(table);
  }
  if (isTable(config.fn)) delete config.fn.prefix;
  // Text with conditions defines those attributes for each compiler.
  for (const key of ["header", "after_includes", "trailer"]) {
    if (/^\s*#\s*if/m.test(String(config[key]))) delete config[key];
  }
  return { ...config, language: "C", cpp_compat: false, documentation: false };
}

function withoutDecoration(table: Table): Table {
  return Object.fromEntries(Object.entries(table).filter(([key]) => !DECORATION.test(key)));
}
