import { spawn } from "node:child_process";
import { StringDecoder } from "node:string_decoder";
import type { Environment } from "../resolve/provider.ts";
import { FAMILY_VARIABLE, stopProcessTree } from "./family.ts";
import { supervise } from "./supervise.ts";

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

/**
 * Runs a program with no shell and no stdin. Any exit status is a result; a program that is
 * missing or killed is an error, and Ctrl-C is `Interrupted`.
 */
export async function runProgram(
  command: string,
  args: readonly string[],
  { cwd, env = process.env, onLine, stream, help }: RunOptions = {},
): Promise<RunResult> {
  const family = `${process.pid}-${process.hrtime.bigint()}`;
  const shown = stream ? 2 : "pipe";
  const [stdout, stderr] = [new Output(onLine), new Output()];
  const status = await supervise(command, {
    // In our own process group, so that Ctrl-Z, password prompts and a group kill reach it.
    start: () =>
      spawn(command, args, {
        cwd,
        env: { ...env, [FAMILY_VARIABLE]: family },
        stdio: ["ignore", onLine ? "pipe" : shown, shown],
        windowsHide: true,
      }),
    stop({ pid, exitCode, signalCode }) {
      stopProcessTree(exitCode === null && signalCode === null ? pid : undefined, family);
    },
    onStdout: (chunk) => stdout.add(chunk),
    onStderr: (chunk) => stderr.add(chunk),
    help,
  });
  return { status, stdout: stdout.end(), stderr: stderr.end() };
}

/** The text of a pipe, kept whole or passed on by the line. */
class Output {
  readonly #decoder = new StringDecoder();
  readonly #onLine: RunOptions["onLine"];
  #text = "";

  constructor(onLine?: RunOptions["onLine"]) {
    this.#onLine = onLine;
  }

  add(chunk: Buffer): void {
    this.#text += this.#decoder.write(chunk);
    if (this.#onLine === undefined || !chunk.includes("\n")) return;
    const lines = this.#text.split("\n");
    this.#text = lines.pop() ?? "";
    for (const line of lines) this.#onLine(line.endsWith("\r") ? line.slice(0, -1) : line);
  }

  end(): string {
    this.#text += this.#decoder.end();
    if (this.#onLine !== undefined && this.#text !== "") this.add(Buffer.from("\n"));
    return this.#text;
  }
}
