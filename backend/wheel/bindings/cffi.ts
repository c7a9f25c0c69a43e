import { mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { stringify } from "smol-toml";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { readTextFile, statIfExists } from "../../../core/files/project-files.ts";
import { TomlDocument } from "../../../core/files/toml.ts";
import { findProgram } from "../../../core/process/find.ts";
import { runProgram } from "../../../core/process/run.ts";
import type { Entry } from "../../archive/entry.ts";
import { runCargo } from "../../cargo/command.ts";
import type { CompileContext, Compiled } from "../../cargo/compile.ts";
import type { RustUnit } from "../../config/build-plan.ts";

const CBINDGEN_VERSION = "^0.29";

const DECLARE = `
import sys
from cffi import FFI, recompiler
ffi = FFI()
with open(sys.argv[1], encoding="utf-8") as header:
    ffi.cdef(header.read())
recompiler.make_py_source(ffi, "ffi", sys.argv[2])
`;

/** The Python files of a package that opens the library `fileName` beside them. */
export async function cffiGlue(
  unit: RustUnit,
  compiled: Compiled,
  fileName: string,
  context: CompileContext,
): Promise<Entry[]> {
  const directory = mkdtempSync(join(context.scratch, "cffi-"));
  const existing = join(compiled.targetDirectory, "header.h");
  const header = statIfExists(existing)?.isFile()
    ? existing
    : await generateHeader(unit, compiled, directory, context);
  const declarations = join(directory, "ffi.py");
  const python = context.interpreter?.executable || "python3";
  const { status, stderr } = await runProgram(python, ["-c", DECLARE, header, declarations], {
    cwd: directory,
    env: context.environment,
  });
  if (status !== 0) {
    const isMissing = stderr.includes("No module named 'cffi'");
    throw new DynametaError(`cffi could not declare the functions of ${quote(unit.crate.name)}`, {
      notes: stderr.trim().split("\n").slice(-3),
      help: isMissing
        ? `install it with \`${python} -m pip install cffi\`; for a PyO3 crate, set \`bindings\``
        : "cffi reads plain C declarations, with no `#include` or `#ifdef`",
    });
  }
  const init = [
    "import os",
    "",
    "from .ffi import ffi",
    "",
    '__all__ = ["lib", "ffi"]',
    "",
    `lib = ffi.dlopen(os.path.join(os.path.dirname(__file__), ${JSON.stringify(fileName)}))`,
    "del os",
  ];
  return [
    { path: "__init__.py", content: { data: `${init.join("\n")}\n` } },
    { path: "ffi.py", content: { file: declarations } },
  ];
}

async function generateHeader(
  unit: RustUnit,
  compiled: Compiled,
  directory: string,
  context: CompileContext,
): Promise<string> {
  const crateDirectory = dirname(unit.crate.manifest);
  const own = join(crateDirectory, "cbindgen.toml");
  const given = statIfExists(own) ? new TomlDocument(readTextFile(own), own).data : {};
  // cffi's parser has no preprocessor.
  const { include_guard: _, ...kept } = given;
  const plain = { no_includes: true, pragma_once: false, cpp_compat: false, defines: {} };
  const config = join(directory, "cbindgen.toml");
  writeFileSync(config, stringify({ ...kept, ...plain, language: "C", sys_includes: [] }));

  const header = join(directory, "header.h");
  const cbindgen = await findCbindgen(unit, compiled.targetDirectory, context);
  const args = ["--config", config, "--output", header, crateDirectory];
  const options = { cwd: context.directory, env: context.environment, stream: true };
  if ((await runProgram(cbindgen, args, options)).status === 0) return header;
  throw new DynametaError(`cbindgen could not write a header for ${quote(unit.crate.name)}`, {
    help: `its messages are above; to do without it, write ${join(compiled.targetDirectory, "header.h")}`,
  });
}

/** maturin has cbindgen built in, so a project that comes from it must not need one on PATH. */
async function findCbindgen(
  unit: RustUnit,
  targetDirectory: string,
  context: CompileContext,
): Promise<string> {
  const root = join(targetDirectory, "dynameta", "tools");
  const installed = join(root, "bin", "cbindgen");
  const found = findProgram("cbindgen", context) ?? findProgram(installed, context);
  if (found !== undefined) return found;
  context.onStatus("Installing", `cbindgen into ${root}, as there is none on PATH`);
  const isOffline = unit.cargoArguments.some((word) => /^--(offline|frozen)$/.test(word));
  const args = ["install", "cbindgen", `--version=${CBINDGEN_VERSION}`, "--debug", "--locked"];
  const environment = {
    ...context.environment,
    CARGO_BUILD_TARGET: undefined,
    CARGO_PROFILE_DEV_DEBUG: "false",
  };
  await runCargo(
    [...args, `--root=${root}`, ...(isOffline ? ["--offline"] : [])],
    { ...context, environment },
    "cbindgen is not on PATH, and cargo could not install it",
  );
  return installed;
}
