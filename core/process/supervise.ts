import type { ChildProcess } from "node:child_process";
import { codeOf, DynametaError, messageOf, quote } from "../diagnostics/diagnostic.ts";
import { limitError } from "../limits.ts";
import { Interrupted, undoOnSignal } from "./signals.ts";

/** Providers and builds start and stop their programs differently. All else is the same. */
export interface Supervision {
  start(): ChildProcess;
  /** Ends the program and all that it started. The program itself may have ended already. */
  stop(child: ChildProcess): void;
  /** These get what comes through the program's pipes. If one throws, the program is stopped. */
  onStdout(chunk: Buffer): void;
  onStderr(chunk: Buffer): void;
  /** What to show if the program is killed. */
  lastWords?(): readonly string[];
  readonly seconds?: number | undefined;
  /** How to get the program, if it is missing. */
  readonly help?: string | undefined;
}

export class MissingProgramError extends DynametaError {}

/**
 * Runs a program to its exit status. One that is missing, killed or too slow is an error, and
 * Ctrl-C is `Interrupted`. After either, nothing of it is left running.
 */
export function supervise(command: string, supervision: Supervision): Promise<number> {
  let child: ChildProcess | undefined;
  const stop = (): void => {
    if (child?.pid !== undefined) supervision.stop(child);
  };
  return undoOnSignal(stop, async () => {
    try {
      child = supervision.start();
    } catch (error) {
      throw startError(command, error, supervision);
    }
    try {
      return await statusOf(child, command, supervision);
    } catch (error) {
      stop();
      child.stdout?.destroy();
      child.stderr?.destroy();
      throw error;
    }
  });
}

function statusOf(child: ChildProcess, command: string, supervision: Supervision): Promise<number> {
  const { seconds, onStdout, onStderr, lastWords } = supervision;
  let timer: NodeJS.Timeout | undefined;
  return new Promise<number>((resolve, reject) => {
    if (seconds !== undefined) {
      const what = `the running time of ${quote(command)}`;
      timer = setTimeout(() => reject(limitError(what, `${seconds} s`)), seconds * 1000);
    }
    const passTo = (take: (chunk: Buffer) => void) => (chunk: Buffer) => {
      try {
        take(chunk);
      } catch (error) {
        reject(error);
      }
    };
    child.stdout?.on("data", passTo(onStdout));
    child.stderr?.on("data", passTo(onStderr));
    child.on("error", (error) => reject(startError(command, error, supervision)));
    // Not on `close`: the children of a killed program may keep its pipes open.
    child.on("exit", (_status, signal) => {
      if (signal !== null) setImmediate(() => reject(killedError(command, signal, lastWords?.())));
    });
    child.on("close", (status) => {
      if (status !== null) resolve(status);
    });
  }).finally(() => clearTimeout(timer));
}

function startError(command: string, error: unknown, { help }: Supervision): DynametaError {
  if (codeOf(error) === "ENOENT") {
    return new MissingProgramError(`cannot run ${quote(command)}: it was not found`, {
      help: help ?? "install it, and make sure that it is on PATH",
    });
  }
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
