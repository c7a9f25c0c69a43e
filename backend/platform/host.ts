import { readFileSync } from "node:fs";
import { machine } from "node:os";
import type { Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import { MissingProgramError } from "../../core/process/start.ts";
import type { Interpreter } from "../request.ts";
import { parseTriple, type Triple } from "./triple.ts";

/** What rustc builds for when no target is named. Without a rustc that works, the best guess. */
export async function findHost(place: Place, interpreter?: Interpreter): Promise<Triple> {
  const guess = guessHost();
  if (isSafeGuess(guess, place, interpreter)) return guess;
  const host = parseTriple((await askRustc(place)) ?? guess.triple);
  // One 32-bit ARM toolchain serves several generations, and installers go by the machine's.
  return host.arch === "armv6l" && machine() !== "armv6l" ? { ...host, arch: "armv7l" } : host;
}

/**
 * 64-bit Linux has one usual toolchain, and the audit checks the processor of what was built.
 * Elsewhere a toolchain may be emulated (Rosetta), or be one of two (MSVC, GNU).
 */
function isSafeGuess(guess: Triple, { environment }: Place, interpreter?: Interpreter): boolean {
  return (
    guess.os === "linux" &&
    (guess.arch === "x86_64" || guess.arch === "aarch64") &&
    interpreter?.pointerBits !== 32 &&
    !environment.RUSTC &&
    (environment.RUSTUP_TOOLCHAIN?.match(/\w+-unknown-linux-\w+/)?.[0] ?? guess.triple) ===
      guess.triple
  );
}

function guessHost(): Triple {
  const names: Record<string, string> = { x64: "x86_64", arm64: "aarch64", ia32: "i686" };
  const processor = names[process.arch] ?? machine();
  if (process.platform === "darwin") return parseTriple(`${processor}-apple-darwin`);
  if (process.platform === "win32") return parseTriple(`${processor}-pc-windows-msvc`);
  const libc = process.platform === "linux" ? `-${runsOnMusl() ? "musl" : "gnu"}` : "";
  return parseTriple(`${processor}-unknown-${process.platform}${libc}`);
}

function runsOnMusl(): boolean {
  try {
    return readFileSync("/proc/self/maps", "latin1").includes("/ld-musl-");
  } catch {
    return !JSON.stringify(process.report.getReport()).includes("glibcVersionRuntime");
  }
}

async function askRustc({ directory, environment }: Place): Promise<string | undefined> {
  try {
    const options = { cwd: directory, env: environment };
    const { stdout } = await runProgram(environment.RUSTC || "rustc", ["-vV"], options);
    return /^host: (\S+)/m.exec(stdout)?.[1];
  } catch (error) {
    if (error instanceof MissingProgramError) return undefined;
    throw error;
  }
}
