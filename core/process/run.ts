import { quote } from "../diagnostics/diagnostic.ts";
import { LIMITS, limitError } from "../limits.ts";
import type { Environment } from "../resolve/provider.ts";
import { type Family, startFamily } from "./family.ts";
import { undoOnSignal } from "./signals.ts";
import {
  type ChildProcess,
  killedError,
  type RunResult,
  type StartOptions,
  startError,
} from "./start.ts";

const SHOWN_LINES = 20;

export interface RunOptions extends StartOptions {
  /** Gets each line of stdout as it comes, which is then not captured. */
  readonly onLine?: ((line: string) => void) | undefined;
  /** Send stderr, and stdout unless `onLine` takes it, to our stderr instead of capturing it. */
  readonly stream?: boolean | undefined;
}

/**
 * Runs a program with no shell and no stdin. Any exit status is a result; a program that is
 * missing or killed is an error, and Ctrl-C is `Interrupted`. After either, nothing of it is left.
 */
export async function runProgram(
  command: string,
  args: readonly string[],
  options: RunOptions = {},
): Promise<RunResult> {
  const result = await run(command, args, options);
  return { ...result, stdout: result.stdout.toString() };
}

export interface ProgramOptions extends Omit<StartOptions, "env"> {
  readonly environment: Environment;
  readonly maxBytes?: number;
  readonly seconds?: number;
}

export type ProgramResult = RunResult<Buffer>;

/** `runProgram` for providers: within the limits of time and size, and away from the terminal. */
export function captureProgram(
  command: string,
  args: readonly string[],
  { environment, maxBytes = LIMITS.fileBytes, ...options }: ProgramOptions,
): Promise<ProgramResult> {
  return run(command, args, { ...options, env: environment, maxBytes });
}

/** With `maxBytes`, the program is a provider's. */
type Options = RunOptions & Pick<ProgramOptions, "maxBytes" | "seconds">;

function run(command: string, args: readonly string[], options: Options): Promise<ProgramResult> {
  const shown = options.stream ? 2 : "pipe";
  let family: Family | undefined;
  const stop = (): void => family?.stop();
  return undoOnSignal(stop, async () => {
    family = startFamily(command, args, {
      ...options,
      stdio: ["ignore", options.onLine ? "pipe" : shown, shown],
      detached: options.maxBytes !== undefined,
    });
    const { child } = family;
    try {
      return await resultOf(child, command, options);
    } catch (error) {
      stop();
      child.stdout?.destroy();
      child.stderr?.destroy();
      throw error;
    }
  });
}

function resultOf(child: ChildProcess, command: string, options: Options): Promise<ProgramResult> {
  const { maxBytes, seconds = LIMITS.providerSeconds } = options;
  const stdout = new Output(command, options);
  let stderr = "";
  let timer: NodeJS.Timeout | undefined;
  return new Promise<number>((resolve, reject) => {
    if (maxBytes !== undefined) {
      const what = `the running time of ${quote(command)}`;
      timer = setTimeout(() => reject(limitError(what, `${seconds} s`)), seconds * 1000);
    }
    child.stdout?.on("data", (chunk: Buffer) => {
      try {
        stdout.add(chunk);
      } catch (error) {
        reject(error);
      }
    });
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      stderr = maxBytes === undefined ? stderr + text : keepTail(stderr + text);
    });
    child.on("error", (error) => reject(startError(command, error, options)));
    // Not on `close`: the children of a killed program may keep its pipes open.
    child.on("exit", (_status, signal) => {
      if (signal !== null)
        setImmediate(() => reject(killedError(command, signal, lastLines(stderr))));
    });
    child.on("close", (status) => {
      if (status !== null) resolve(status);
    });
  })
    .finally(() => clearTimeout(timer))
    .then((status) => ({ status, stdout: stdout.end(), stderr }));
}

/** What comes through a pipe, kept whole or passed on by the line. */
class Output {
  readonly #command: string;
  readonly #options: Options;
  readonly #chunks: Buffer[] = [];
  #size = 0;

  constructor(command: string, options: Options) {
    this.#command = command;
    this.#options = options;
  }

  add(chunk: Buffer): void {
    const { onLine, maxBytes = Number.POSITIVE_INFINITY } = this.#options;
    this.#size += chunk.length;
    if (this.#size > maxBytes) {
      throw limitError(`the output of ${quote(this.#command)}`, `${maxBytes / 2 ** 20} MiB`);
    }
    this.#chunks.push(chunk);
    if (onLine === undefined || !chunk.includes("\n")) return;
    const bytes = Buffer.concat(this.#chunks.splice(0));
    const end = bytes.lastIndexOf("\n") + 1;
    if (end < bytes.length) this.#chunks.push(bytes.subarray(end));
    for (const line of bytes.toString("utf8", 0, end).split(/\r?\n/).slice(0, -1)) onLine(line);
  }

  end(): Buffer {
    if (this.#options.onLine && this.#chunks.length > 0) this.add(Buffer.from("\n"));
    return Buffer.concat(this.#chunks);
  }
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
