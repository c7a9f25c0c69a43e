import { DynametaError } from "../diagnostics/diagnostic.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** The user or the system asked us to stop. It is never a failure to fall back from. */
export class Interrupted extends DynametaError {
  readonly signal: NodeJS.Signals;

  constructor(signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
    this.signal = signal;
  }
}

interface Guard {
  readonly undo: () => void;
  signal?: NodeJS.Signals;
}

/** Signals belong to the process, so this one list serves every resolution and build in it. */
const guards: Guard[] = [];

/**
 * Runs `action`. If a signal or `process.exit` comes first, `undo` runs, and the process dies by
 * that signal. A host program with a handler of its own lives on, and gets `Interrupted` here.
 */
export async function undoOnSignal<T>(undo: () => void, action: () => Promise<T>): Promise<T> {
  const guard: Guard = { undo };
  if (guards.push(guard) === 1) listen();
  const [outcome] = await Promise.allSettled([new Promise<T>((settle) => settle(action()))]);
  // A signal that was caught but not yet delivered would be lost with its handler.
  await deliverSignals();
  if (guard.signal !== undefined) throw new Interrupted(guard.signal);
  guards.splice(guards.indexOf(guard), 1);
  if (guards.length === 0) stopListening();
  if (outcome.status === "rejected") throw outcome.reason;
  return outcome.value;
}

/** Lets the event loop poll for signals and pipes: the first wait alone may end before it does. */
export async function deliverSignals(): Promise<void> {
  await new Promise(setImmediate);
  await new Promise(setImmediate);
}

function listen(): void {
  // First in line, so that a host's `once` handler is still there to be counted.
  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  process.on("exit", onExit);
}

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, onSignal);
  process.off("exit", onExit);
}

function onSignal(signal: NodeJS.Signals): void {
  undoAll(signal);
  stopListening();
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

function onExit(): void {
  undoAll("SIGTERM");
}

/** Latest first: a program stops before the directory that it writes to goes. */
function undoAll(signal: NodeJS.Signals): void {
  for (const guard of guards.splice(0).reverse()) {
    guard.signal = signal;
    guard.undo();
  }
}
