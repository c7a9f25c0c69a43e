/** Type stubs from a built module, through the command of PyO3's `pyo3-introspection` crate. */

import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { relativePosix } from "../../../core/files/paths.ts";
import { lastLines, runProgram } from "../../../core/process/run.ts";
import type { CompileContext, Compiled } from "../../cargo/compile.ts";
import { findOrInstall } from "../../cargo/install-tool.ts";
import { withSymbolTable } from "./symbol-table.ts";

const TOOL = "pyo3-introspection";
/** Earlier releases of the crate have no command. */
const FIRST_MINOR = 29;

/** The text of each stub, by its path: `__init__.pyi`, and one more for each submodule. */
export async function introspect(
  compiled: Compiled,
  module: string,
  context: CompileContext,
): Promise<Map<string, string>> {
  const series = seriesOfPyo3(compiled, module);
  const tool = { name: TOOL, version: `~${series}`, folder: `${TOOL}-${series}` };
  const program = await findOrInstall(tool, compiled, context);
  const directory = mkdtempSync(join(context.scratch, "stubs-"));
  const output = join(directory, "out");
  const args = [withSymbolTable(compiled.file, directory), module, output];
  const { status, stderr } = await runProgram(program, args, { env: context.environment });
  if (status !== 0) {
    throw new DynametaError(`PyO3 has no description of a module ${quote(module)} in the binary`, {
      notes: lastLines(stderr),
      help: `declare it as \`#[pymodule] mod ${module} { ... }\`, with the name of \`module-name\``,
    });
  }
  const files = readdirSync(output, { recursive: true, withFileTypes: true })
    .filter((item) => item.isFile())
    .map((item) => join(item.parentPath, item.name));
  return new Map(
    files.sort().map((file) => [relativePosix(output, file), readFileSync(file, "utf8")]),
  );
}

/** What PyO3 embeds changes between its releases, so the tool must be of the same series. */
function seriesOfPyo3({ units }: Compiled, module: string): string {
  const pyo3 = units.find(({ name, forHost }) => name === "pyo3" && !forHost);
  if (pyo3 === undefined) {
    throw new DynametaError(`stubs come from PyO3, which ${quote(module)} does not use`, {
      help: "write a `.pyi` file by hand, and build without `generate-stubs`",
    });
  }
  const [major = 0, minor = 0] = pyo3.version.split(".").map(Number);
  if (major === 0 && minor < FIRST_MINOR) {
    throw new DynametaError(`stubs need PyO3 0.${FIRST_MINOR} or later, not ${pyo3.version}`, {
      help: "upgrade `pyo3` in Cargo.toml",
    });
  }
  if (pyo3.features.includes("experimental-inspect")) return `${major}.${minor}`;
  throw new DynametaError("stubs need PyO3's feature `experimental-inspect`", {
    help: "add it to `pyo3` in Cargo.toml, or pass `--features pyo3/experimental-inspect`",
  });
}
