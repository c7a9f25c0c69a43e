import { type ChildProcess, spawn } from "node:child_process";
import { codeOf, DynametaError, messageOf, quote } from "../core/diagnostics/diagnostic.ts";
import type { Environment } from "../core/resolve/provider.ts";
import { Interrupted, undoOnSignal } from "./cleanup.ts";
import { FAMILY_VARIABLE, stopProcessTree } from "./process-tree.ts";

export interface RunOptions {
  readonly cwd?: string | undefined;
  /** The whole environment. Default: ours. */
  readonly env?: Environment | undefined;
  /** Gets each line of stdout as it comes, which is then not captured. */
  readonly onLine?: ((line: string) => void) | undefined;
  /** Send stderr, and stdout unless `onLine` takes it, to our stderr instead of capturing it. */
  readonly stream?: boolean | undefined;
  /** How to get the program, if it is missing. */
  readonly help?: string | undefined;
}

export interface RunResult {
  readonly status: number;
  readonly stdout: string;
  readonly stderr: string;
}

export class MissingProgramError extends DynametaError {}

/**
 * Runs a program with no shell and no stdin. Any exit status is a result; a program that is
 * missing or killed is an error, and Ctrl-C is `Interrupted`.
 */
export function runProgram(
  command: string,
  args: readonly string[],
  options: RunOptions = {},
): Promise<RunResult> {
  const family = `${process.pid}-${process.hrtime.bigint()}`;
  let child: ChildProcess | undefined;
  const stop = (): void => {
    const isRunning = child?.exitCode === null && child.signalCode === null;
    if (child?.pid !== undefined) stopProcessTree(isRunning ? child.pid : undefined, family);
  };
  return undoOnSignal(stop, async () => {
    const shown = options.stream ? 2 : "pipe";
    try {
      // In our own process group, so that Ctrl-Z, password prompts and a group kill reach it.
      child = spawn(command, args, {
        cwd: options.cwd,
        env: { ...(options.env ?? process.env), [FAMILY_VARIABLE]: family },
        stdio: ["ignore", options.onLine ? "pipe" : shown, shown],
        windowsHide: true,
      });
    } catch (error) {
      throw startError(command, error, options);
    }
    try {
      return await outcomeOf(child, command, options);
    } catch (error) {
      stop();
      child.stdout?.destroy();
      child.stderr?.destroy();
      throw error;
    }
  });
}

function outcomeOf(child: ChildProcess, command: string, options: RunOptions): Promise<RunResult> {
  return new Promise((resolve, reject) => {
    const { onLine } = options;
    let stdout = "";
    let stderr = "";
    const passLines = (lines: readonly string[]): void => {
      try {
        for (const line of lines) onLine?.(line.endsWith("\r") ? line.slice(0, -1) : line);
      } catch (error) {
        reject(error);
      }
    };
    child.stdout?.setEncoding("utf8").on("data", (text: string) => {
      stdout += text;
      if (onLine === undefined || !text.includes("\n")) return;
      const lines = stdout.split("\n");
      stdout = lines.pop() ?? "";
      passLines(lines);
    });
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      stderr += text;
    });
    child.on("error", (error) => reject(startError(command, error, options)));
    // Not on `close`: the children of a killed program may keep its pipes open.
    child.on("exit", (_status, signal) => {
      if (signal !== null) reject(killedError(command, signal));
    });
    child.on("close", (status) => {
      if (status === null) return;
      if (stdout !== "") passLines([stdout]);
      resolve({ status, stdout: onLine ? "" : stdout, stderr });
    });
  });
}

function startError(command: string, error: unknown, options: RunOptions): DynametaError {
  if (codeOf(error) === "ENOENT") {
    return new MissingProgramError(`the program ${quote(command)} was not found`, {
      help: options.help ?? "install it, and make sure that it is on PATH",
    });
  }
  return new DynametaError(`cannot run ${quote(command)}`, {
    notes: [messageOf(error)],
    help: "check that it is a program for this platform, and that you may execute it",
  });
}

function killedError(command: string, signal: NodeJS.Signals): DynametaError {
  if (signal === "SIGINT") return new Interrupted(signal);
  return new DynametaError(`${quote(command)} was killed by ${signal}`, {
    help:
      signal === "SIGKILL"
        ? "if nobody stopped it, the system ran out of memory: free some, or run fewer jobs at once"
        : "try again; if nobody stopped it, it crashed",
  });
}
