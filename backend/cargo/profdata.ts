import { createHash } from "node:crypto";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { namesIn } from "../../core/files/paths.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { lastLines, runProgram } from "../../core/process/run.ts";
import { replaceFile } from "../cleanup.ts";

const HELP = "run `rustup component add llvm-tools`, or give the program's path in LLVM_PROFDATA";

/** The llvm-profdata that reads this rustc's profiles. Of another format, rustc only warns. */
export async function findProfdata(place: Place): Promise<string> {
  const { LLVM_PROFDATA, RUSTC } = place.environment;
  const ask = async (program: string, ...args: string[]): Promise<string> =>
    (await runProgram(program, args, { cwd: place.directory, env: place.environment })).stdout;
  const majorIn = (text: string): number => Number(/LLVM version:? (\d+)/.exec(text)?.[1]);

  const wanted = majorIn(await ask(RUSTC || "rustc", "-vV"));
  const libraries = (await ask(RUSTC || "rustc", "--print", "target-libdir")).trim();
  const matching = [join(libraries, "../bin/llvm-profdata"), `llvm-profdata-${wanted}`];
  const certain = (LLVM_PROFDATA ? [LLVM_PROFDATA] : matching)
    .map((name) => findProgram(name, place))
    .find(Boolean);
  if (certain !== undefined) return certain;

  const other = LLVM_PROFDATA ? undefined : findProgram("llvm-profdata", place);
  const found = other === undefined ? undefined : majorIn(await ask(other, "merge", "--version"));
  if (other !== undefined && found === wanted) return other;
  const needed = LLVM_PROFDATA ? quote(LLVM_PROFDATA) : `the llvm-profdata of LLVM ${wanted}`;
  throw new DynametaError(`a PGO build needs ${needed}, which was not found`, {
    notes: other === undefined ? [] : [`${other} is of LLVM ${found}`],
    help: HELP,
  });
}

/**
 * Merges the raw profiles in `directory` into a file in `destination`. It is named by its content,
 * as cargo notices another flag, but not another profile at the same path.
 */
export async function mergeProfiles(
  profdata: string,
  directory: string,
  destination: string,
  { environment }: Place,
): Promise<string> {
  if (!namesIn(directory).some((name) => name.endsWith(".profraw"))) {
    throw new DynametaError("`pgo-command` ran none of the project's Rust code", {
      notes: ["it left no profile"],
      help: "make it import the installed extension, not the checkout's package, or run the executable",
    });
  }
  const merged = `${directory}.profdata`;
  const args = ["merge", "-o", merged, directory];
  const { status, stderr } = await runProgram(profdata, args, { env: environment });
  if (status !== 0) {
    throw new DynametaError(`${quote(profdata)} could not merge the profiles`, {
      notes: lastLines(stderr),
      help: `if it is of another LLVM than rustc, ${HELP}`,
    });
  }
  const digest = createHash("sha256").update(readFileSync(merged)).digest("hex");
  const file = join(destination, `${digest.slice(0, 16)}.profdata`);
  await replaceFile(file, (temporary) => copyFileSync(merged, temporary));
  return file;
}
