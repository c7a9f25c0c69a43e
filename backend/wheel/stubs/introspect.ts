/** Type stubs from a built module, through the command of PyO3's `pyo3-introspection` crate. */

import { existsSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DynametaError, quote } from "../../../core/diagnostics/diagnostic.ts";
import { relativePosix } from "../../../core/files/paths.ts";
import { findProgram } from "../../../core/process/find.ts";
import { lastLines, runProgram } from "../../../core/process/run.ts";
import { runCargo } from "../../cargo/command.ts";
import type { CompileContext, Compiled } from "../../cargo/compile.ts";
import { withSymbolTable } from "./symbol-table.ts";

const TOOL = "pyo3-introspection";
/** Earlier releases of the crate have no command. */
const FIRST_MINOR = 29;

type Context = Pick<CompileContext, "directory" | "environment" | "flags" | "scratch" | "onStatus">;

/** The text of each stub, by its path: `__init__.pyi`, and one more for each submodule. */
export async function introspect(
  compiled: Compiled,
  module: string,
  context: Context,
): Promise<Map<string, string>> {
  const program = await findTool(seriesOfPyo3(compiled, module), compiled.cacheDirectory, context);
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

/** One on PATH is the user's choice. Otherwise cargo builds it, once for each target directory. */
async function findTool(series: string, cacheDirectory: string, context: Context): Promise<string> {
  const installed = findProgram(TOOL, context);
  if (installed !== undefined) return installed;
  const root = join(cacheDirectory, `${TOOL}-${series}`);
  const program = join(root, "bin", process.platform === "win32" ? `${TOOL}.exe` : TOOL);
  if (existsSync(program)) return program;

  context.onStatus("Installing", `${TOOL} ${series} into ${root}`);
  // It is to run here, whatever the wheel is built for.
  const { CARGO_BUILD_TARGET, RUSTFLAGS, CARGO_ENCODED_RUSTFLAGS, ...rest } = context.environment;
  const place = {
    directory: context.directory,
    environment: { ...rest, CARGO_PROFILE_DEV_DEBUG: "0" },
  };
  const args = [
    "install",
    `${TOOL}@~${series}`,
    `--root=${root}`,
    `--target-dir=${join(context.scratch, TOOL)}`,
    ...["--locked", "--debug", "--no-track", "--force", "--quiet"],
    ...(context.flags.offline || context.flags.frozen ? ["--offline"] : []),
  ];
  await runCargo(args, place, `cargo could not install ${TOOL} ${series}`);
  return program;
}
