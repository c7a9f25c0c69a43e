import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import {
  codeOf,
  DynametaError,
  type Environment,
  LIMITS,
  limitError,
  messageOf,
  quote,
} from "../core/sdk.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const HAS_PROCESS_GROUPS = process.platform !== "win32";
const SHOWN_LINES = 20;

const running = new Set<ChildProcess>();

/** Starts a child in a process group of its own, which ends when the child or this process does. */
export function startChild(
  command: string,
  args: readonly string[],
  options: SpawnOptions,
): ChildProcess {
  const child = spawn(command, args, {
    ...options,
    detached: HAS_PROCESS_GROUPS,
    windowsHide: true,
  });
  if (child.pid === undefined) return child;
  if (running.size === 0) watchForExit("on");
  running.add(child);
  child.once("exit", () => {
    // What it left in the background would hold its pipes, and so us, open.
    stopChild(child);
    running.delete(child);
    if (running.size === 0) watchForExit("off");
  });
  return child;
}

/** Kills a child of `startChild`, and all that it started. */
export function stopChild(child: ChildProcess): void {
  if (child.pid === undefined || !running.has(child)) return;
  try {
    process.kill(HAS_PROCESS_GROUPS ? -child.pid : child.pid, "SIGKILL");
  } catch {
    // It has ended already.
  }
}

function watchForExit(change: "on" | "off"): void {
  for (const signal of SIGNALS) process[change](signal, onSignal);
  process[change]("exit", stopAll);
}

function stopAll(): void {
  for (const child of running) stopChild(child);
}

function onSignal(signal: NodeJS.Signals): void {
  stopAll();
  if (process.listenerCount(signal) > 1) return;
  // Nobody else listens, so the signal has to do what it would have done without us.
  watchForExit("off");
  process.kill(process.pid, signal);
}

export interface ProgramOptions {
  readonly cwd?: string;
  readonly environment: Environment;
  /** What to do if the program cannot be started. */
  readonly help: string;
  readonly maxBytes?: number;
}

export interface ProgramResult {
  readonly status: number;
  readonly stdout: Buffer;
  readonly stderr: string;
}

/** Runs a program with no shell and no stdin, within the limits of time and size. */
export function captureProgram(
  command: string,
  args: readonly string[],
  { cwd, environment, help, maxBytes = LIMITS.fileBytes }: ProgramOptions,
): Promise<ProgramResult> {
  return new Promise((resolve, reject) => {
    const cannotStart = (error: unknown): void => {
      const cause = codeOf(error) === "ENOENT" ? "it was not found" : messageOf(error);
      reject(new DynametaError(`cannot run ${quote(command)}: ${cause}`, { help }));
    };
    let child: ChildProcess;
    try {
      child = startChild(command, args, {
        cwd,
        env: environment,
        stdio: ["ignore", "pipe", "pipe"],
      });
    } catch (error) {
      return cannotStart(error);
    }
    const stopAtLimit = (what: string, limit: string): void => {
      reject(limitError(`the ${what} of ${quote(command)}`, limit));
      stopChild(child);
      child.stdout?.destroy();
      child.stderr?.destroy();
    };
    const timer = setTimeout(
      () => stopAtLimit("running time", `${LIMITS.providerSeconds} s`),
      LIMITS.providerSeconds * 1000,
    );
    const chunks: Buffer[] = [];
    let size = 0;
    let stderr = "";
    child.stdout?.on("data", (chunk: Buffer) => {
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxBytes) stopAtLimit("output", `${maxBytes / 2 ** 20} MiB`);
    });
    child.stderr?.on("data", (chunk: Buffer) => {
      stderr = keepTail(stderr + chunk.toString());
    });
    child.on("error", cannotStart);
    child.on("close", (status, signal) => {
      clearTimeout(timer);
      if (status !== null) return resolve({ status, stdout: Buffer.concat(chunks), stderr });
      reject(
        new DynametaError(`${quote(command)} was killed by ${signal}`, {
          notes: lastLines(stderr),
          help: "run it again; if that keeps happening, check the machine's memory",
        }),
      );
    });
  });
}

/** Bounds what is kept of a child's chatter. */
export function keepTail(output: string): string {
  return output.slice(-8192);
}

/** The end of a child's output, as the notes of a diagnostic. */
export function lastLines(output: string): string[] {
  return output
    .split(/[\r\n]+/)
    .map((line) => line.replace(/\p{Cc}(\[[\d;]*m)?/gu, " ").trimEnd())
    .filter((line) => line !== "")
    .slice(-SHOWN_LINES);
}
