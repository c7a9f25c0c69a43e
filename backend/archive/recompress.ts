import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { lastLines, runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import type { Compression } from "./compression.ts";

const SCRIPT = `
import sys, zipfile
stored, target, method, level = sys.argv[1:]
with zipfile.ZipFile(stored) as old, zipfile.ZipFile(target, "x") as new:
    for member in old.infolist():
        new.writestr(member, old.read(member), getattr(zipfile, method), int(level))
`;

/** Node has no bzip2, and no zstd before 22.15. A Python that can install such a wheel has. */
export async function recompress(
  stored: string,
  target: string,
  { method, level }: Compression,
  { python, environment }: { python?: string | undefined; environment: Environment },
): Promise<void> {
  const isZstd = method === "zstd";
  // bzip2 itself has no level 0.
  const how = isZstd ? ["ZIP_ZSTANDARD", `${level}`] : ["ZIP_BZIP2", `${Math.max(level, 1)}`];
  const program = python ?? (process.platform === "win32" ? "python" : "python3");
  const needs = isZstd ? "Python 3.14 or later" : "a Python with the module `bz2`";
  const help = `build with ${needs}, or use \`--compression-method deflated\``;
  const args = ["-I", "-c", SCRIPT, stored, target, ...how];
  const { status, stderr } = await runProgram(program, args, { env: environment, help });
  if (status === 0) return;
  throw new DynametaError(`${program} could not compress the wheel with ${method}`, {
    notes: lastLines(stderr).slice(-1),
    help,
  });
}
