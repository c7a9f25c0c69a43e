/** Output for the command and the hooks. Node's streams take milliseconds to set up, so they are avoided. */

import { fstatSync, writeSync } from "node:fs";
import { faultsOf } from "./collect.ts";
import { codeOf, type Diagnostic, DynametaError, messageOf } from "./diagnostic.ts";
import { renderDiagnostic } from "./render.ts";
import { type Paint, painter, printable } from "./style.ts";

const STDOUT = 1;
const STDERR = 2;

/** Whoever read our results has gone, as `head` does. */
export class ClosedOutput extends Error {}

export function printResult(text: string): void {
  try {
    writeAll(STDOUT, text);
  } catch (error) {
    if (codeOf(error) === "EPIPE") throw new ClosedOutput();
    throw new DynametaError(`cannot write to standard output: ${messageOf(error)}`);
  }
}

export function printMessage(text: string): void {
  try {
    writeAll(STDERR, text);
  } catch {
    // There is nowhere left to say so, and the work itself can go on.
  }
}

export function printDiagnostic(diagnostic: Diagnostic): void {
  printMessage(`${renderDiagnostic(diagnostic, { color: hasColor(STDERR) })}\n`);
}

/** A line of progress, aligned like cargo's. */
export function printStatus(verb: string, detail: string): void {
  printMessage(`${painter(hasColor(STDERR))("green", verb.padStart(12))} ${printable(detail)}\n`);
}

/** Prints whatever was thrown. A stack trace is only shown on request. */
export function printFailure(error: unknown): void {
  for (const diagnostic of diagnosticsOf(error)) printDiagnostic(diagnostic);
}

export function diagnosticsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof DynametaError) return faultsOf(error);
  const stack = process.env.DYNAMETA_DEBUG && error instanceof Error ? error.stack : undefined;
  const isFromSystem = error instanceof Error && "syscall" in error;
  const help = isFromSystem
    ? "check the path, its permissions and the free disk space"
    : "this is a bug in dynameta: report it, with the output under DYNAMETA_DEBUG=1";
  return [{ severity: "error", message: messageOf(error), notes: stack ? [stack] : [], help }];
}

/** Colours for results. */
export function resultPainter(): Paint {
  return painter(hasColor(STDOUT));
}

function hasColor(descriptor: number): boolean {
  return !process.env.NO_COLOR && process.env.TERM !== "dumb" && isTerminal(descriptor);
}

function isTerminal(descriptor: number): boolean {
  try {
    if (!fstatSync(descriptor).isCharacterDevice()) return false;
  } catch {
    return false;
  }
  return process.getBuiltinModule("node:tty").isatty(descriptor);
}

function writeAll(descriptor: number, text: string): void {
  // Windows' console reads bytes in its own code page. Node's stream gives it UTF-16 instead.
  if (process.platform === "win32" && isTerminal(descriptor)) {
    (descriptor === STDOUT ? process.stdout : process.stderr).write(text);
    return;
  }
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      // A pipe that someone made non-blocking is full: wait a millisecond for its reader.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
