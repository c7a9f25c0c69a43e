import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../../core/files/paths.ts";
import { runProgram } from "../../../core/process/run.ts";
import type { Entry } from "../../archive/entry.ts";
import type { CompileContext, Compiled } from "../../cargo/compile.ts";
import type { RustUnit } from "../../config/build-plan.ts";
import { generateHeader } from "./cbindgen.ts";

const DECLARE = new URL("./declare_cffi.py", import.meta.url);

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
    ? { file: existing, macros: {} }
    : await generateHeader(unit, compiled, directory, context);
  const declarations = join(directory, "ffi.py");
  const python = context.interpreter?.executable || "python3";
  const args = [fileURLToPath(DECLARE), header.file, declarations, JSON.stringify(header.macros)];
  const { status, stdout, stderr } = await runProgram(python, args, {
    cwd: directory,
    env: context.environment,
  });
  if (status !== 0) {
    const isMissing = stderr.includes("No module named 'cffi'");
    throw new DynametaError(`cffi could not declare the functions of ${quote(unit.crate.name)}`, {
      notes: stderr.trim().split("\n").slice(-3),
      help: isMissing
        ? `install it with \`${python} -m pip install cffi\`; for a PyO3 crate, set \`bindings\``
        : "cffi reads plain C declarations; leave an item out with `exclude` under `[export]` in cbindgen.toml",
    });
  }
  const omitted = stdout.match(/\w+/g);
  if (omitted !== null) {
    context.onStatus(
      "Omitted",
      `${omitted.join(", ")}: cffi's \`lib\` holds only integer constants`,
    );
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
