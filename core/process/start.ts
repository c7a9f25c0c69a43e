/** Every program starts here. `node:child_process` takes milliseconds to load, so it waits until then. */

import type { ChildProcess, SpawnOptions } from "node:child_process";
import { codeOf, DynametaError, messageOf, quote } from "../diagnostics/diagnostic.ts";
import type { Environment } from "../resolve/provider.ts";
import { findProgram, isPath } from "./find.ts";
import { Interrupted } from "./signals.ts";
import { batchArguments, isBatchFile, systemProgram } from "./windows.ts";

export type { ChildProcess };

export interface StartOptions {
  readonly cwd?: string | undefined;
  /** The whole environment. Default: ours. */
  readonly env?: Environment | undefined;
  /** How to get the program, if it is missing. */
  readonly help?: string | undefined;
}

export type Wiring = Pick<SpawnOptions, "stdio" | "serialization" | "detached">;

export interface RunResult<Output = string> {
  readonly status: number;
  readonly stdout: Output;
  readonly stderr: string;
}

export class MissingProgramError extends DynametaError {}

const childProcess = () => process.getBuiltinModule("node:child_process");

export function startProgram(
  command: string,
  args: readonly string[],
  options: StartOptions & Wiring,
): ChildProcess {
  const { file, words, settings } = invocationOf(command, args, options);
  try {
    return childProcess().spawn(file, words, { ...options, ...settings });
  } catch (error) {
    throw startError(command, error, options);
  }
}

/** `runProgram` for a short program, where the caller cannot wait for a promise. */
export function runProgramSync(
  command: string,
  args: readonly string[],
  options: StartOptions & { readonly input?: string } = {},
): RunResult {
  const { file, words, settings } = invocationOf(command, args, options);
  const { status, signal, error, stdout, stderr } = childProcess().spawnSync(file, words, {
    ...options,
    ...settings,
    stdio: [options.input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  if (signal !== null) throw killedError(command, signal);
  if (status === null) throw startError(command, error, options);
  return { status, stdout, stderr };
}

/** Left to itself, Windows would look for a bare name in the current directory first. */
function invocationOf(command: string, args: readonly string[], options: StartOptions) {
  const place = { directory: options.cwd ?? ".", environment: options.env ?? process.env };
  // The system says best what is wrong with a path.
  const isTried = isPath(command) && !isBatchFile(command);
  const file = findProgram(command, place) ?? (isTried ? command : undefined);
  if (file === undefined) throw missingError(command, options);
  const isBatch = isBatchFile(file);
  return {
    file: isBatch ? systemProgram("cmd") : file,
    words: isBatch ? batchArguments(file, args) : args,
    settings: { windowsHide: true, windowsVerbatimArguments: isBatch },
  };
}

function missingError(command: string, { help }: StartOptions): DynametaError {
  return new MissingProgramError(`cannot run ${quote(command)}: it was not found`, {
    help: help ?? "install it, and make sure that it is on PATH",
  });
}

export function startError(command: string, error: unknown, options: StartOptions): DynametaError {
  if (codeOf(error) === "ENOENT") return missingError(command, options);
  return new DynametaError(`cannot run ${quote(command)}: ${messageOf(error)}`, {
    help: "check that it is a program for this platform, and that you may execute it",
  });
}

export function killedError(
  command: string,
  signal: NodeJS.Signals,
  notes?: readonly string[],
): DynametaError {
  if (signal === "SIGINT") return new Interrupted(signal);
  return new DynametaError(`${quote(command)} was killed by ${signal}`, {
    notes,
    help:
      signal === "SIGKILL"
        ? "if nobody stopped it, the system ran out of memory: free some, or run fewer jobs at once"
        : "try again; if nobody stopped it, it crashed",
  });
}
