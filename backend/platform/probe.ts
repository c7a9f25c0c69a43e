import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import type { Interpreter } from "../request.ts";

/** What starts a Python: its file, or a launcher and the version to ask it for. */
export type Command = readonly [file: string, ...args: string[]];

/** The active environment's Python, else the usual names on PATH. */
export function defaultNames({ environment }: Place): string[] {
  const isWindows = process.platform === "win32";
  const { VIRTUAL_ENV: venv, CONDA_PREFIX: conda } = environment;
  if (venv) return [join(venv, isWindows ? "Scripts" : "bin", "python")];
  const inConda = conda ? [join(conda, isWindows ? "" : "bin", "python")] : [];
  return [...inConda, ...(isWindows ? ["python", "python3"] : ["python3", "python"])];
}

/** Asks a Python to describe itself. */
export async function probe(
  [file, ...args]: Command,
  place: Place,
): Promise<Interpreter | DynametaError> {
  const script = fileURLToPath(new URL("../python/dynameta/_interpreter.py", import.meta.url));
  const options = { cwd: place.directory, env: place.environment };
  const { status, stdout, stderr } = await runProgram(file, [...args, script], options);
  // A `sitecustomize` may print before us.
  const report = /\{"executable".*\}/.exec(stdout)?.[0];
  if (status === 0 && report !== undefined) return JSON.parse(report) as Interpreter;
  const lines = stderr.trim().split(/\r?\n/).filter(Boolean);
  // Python gives the cause last; a launcher such as pyenv's, which finds no Python, gives it first.
  const isMissing = status === 127;
  return new DynametaError(`${quote(file)} is not a Python that dynameta can build for`, {
    notes: isMissing ? lines.slice(0, 3) : lines.slice(-3),
    help: isMissing
      ? "give `-i` the path of the Python itself"
      : "choose Python 3.7 or later with `-i`",
  });
}
