import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { type Environment, LIMITS, limitError, quote, supervise } from "../sdk.ts";

const HAS_PROCESS_GROUPS = process.platform !== "win32";
const SHOWN_LINES = 20;

/** Starts a child in a process group of its own, which ends when the child does. */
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
  // What it left in the background would hold its pipes, and so us, open.
  if (HAS_PROCESS_GROUPS) child.once("exit", () => kill(child));
  return child;
}

/** Kills a child of `startChild`, and all that it started. */
export function stopChild(child: ChildProcess): void {
  // After its exit, its number may be another's.
  if (child.exitCode === null && child.signalCode === null) kill(child);
}

function kill({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) process.kill(HAS_PROCESS_GROUPS ? -pid : pid, "SIGKILL");
  } catch {
    // It has ended already.
  }
}

export interface ProgramOptions {
  readonly cwd?: string;
  readonly environment: Environment;
  /** What to do if the program is missing. */
  readonly help: string;
  readonly maxBytes?: number;
}

export interface ProgramResult {
  readonly status: number;
  readonly stdout: Buffer;
  readonly stderr: string;
}

/** Runs a program with no shell and no stdin, within the limits of time and size. */
export async function captureProgram(
  command: string,
  args: readonly string[],
  { cwd, environment, help, maxBytes = LIMITS.fileBytes }: ProgramOptions,
): Promise<ProgramResult> {
  const chunks: Buffer[] = [];
  let size = 0;
  let stderr = "";
  const status = await supervise(command, {
    start: () =>
      startChild(command, args, { cwd, env: environment, stdio: ["ignore", "pipe", "pipe"] }),
    stop: stopChild,
    onStdout(chunk) {
      size += chunk.length;
      if (size > maxBytes) {
        throw limitError(`the output of ${quote(command)}`, `${maxBytes / 2 ** 20} MiB`);
      }
      chunks.push(chunk);
    },
    onStderr(chunk) {
      stderr = keepTail(stderr + chunk.toString());
    },
    lastWords: () => lastLines(stderr),
    seconds: LIMITS.providerSeconds,
    help,
  });
  return { status, stdout: Buffer.concat(chunks), stderr };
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
