import { readdirSync, readFileSync } from "node:fs";
import { attempt } from "../files/paths.ts";
import {
  type ChildProcess,
  runProgramSync,
  type StartOptions,
  startProgram,
  type Wiring,
} from "./start.ts";
import { systemProgram } from "./windows.ts";

/** Inherited by all that a program starts, so that Linux can find those whose parent has died. */
const FAMILY_VARIABLE = "DYNAMETA_PROCESS_FAMILY";

const GRACE_MILLISECONDS = 1000;

interface ProcessRow {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
}

/** A program, and all that it starts. */
export interface Family {
  readonly child: ChildProcess;
  /** Ends them all. It blocks until they are gone, because its caller may be about to die. */
  stop(): void;
}

/**
 * A family stays in our process group, so that Ctrl-Z, password prompts and a group kill reach it.
 * A `detached` one gets a group of its own instead, which ends with the program: what it left in
 * the background would hold its pipes, and so us, open.
 */
export function startFamily(
  command: string,
  args: readonly string[],
  options: StartOptions & Wiring,
): Family {
  const isWindows = process.platform === "win32";
  const detached = options.detached === true && !isWindows;
  const family = `${process.pid}-${process.hrtime.bigint()}`;
  const env = { ...(options.env ?? process.env), [FAMILY_VARIABLE]: family };
  const child = startProgram(command, args, { ...options, env, detached });
  const { pid } = child;
  if (pid === undefined) return { child, stop() {} };
  if (detached) child.once("exit", () => send(-pid, "SIGKILL"));
  const stop = (): void => {
    // After its exit, its number may be another's.
    const isAlive = child.exitCode === null && child.signalCode === null;
    if (!isWindows && !detached) stopTree(isAlive ? [pid] : [], family);
    else if (isAlive && detached) send(-pid, "SIGKILL");
    else if (isAlive) outputOf(systemProgram("taskkill"), ["/pid", String(pid), "/t", "/f"]);
  };
  return { child, stop };
}

/** SIGTERM, then SIGKILL for those that stay. Without `roots`, only orphans are left. */
function stopTree(roots: readonly number[], family: string): void {
  let members = new Set(roots);
  for (const signal of ["SIGTERM", "SIGKILL"] as const) {
    members = freezeTree(members, family);
    for (const pid of members) send(pid, signal);
    for (const pid of members) send(pid, "SIGCONT");
    members = survivors(members);
  }
}

/** A stopped process starts no more, so listing until nothing is new misses none. */
function freezeTree(roots: ReadonlySet<number>, family: string): Set<number> {
  const members = new Set<number>();
  let found = [...roots];
  do {
    for (const pid of found) {
      members.add(pid);
      send(pid, "SIGSTOP");
    }
    const rows = listProcesses();
    const ourGroup = rows.find((row) => row.pid === process.pid)?.group;
    // An orphan that left our group is a daemon, such as sccache, which serves other builds too.
    const belongs = (row: ProcessRow): boolean =>
      members.has(row.parent) || (row.group === ourGroup && hasFamily(row.pid, family));
    found = rows.filter((row) => !members.has(row.pid) && belongs(row)).map((row) => row.pid);
  } while (found.length > 0);
  return members;
}

function survivors(members: ReadonlySet<number>): Set<number> {
  const deadline = performance.now() + GRACE_MILLISECONDS;
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  let left = [...members];
  while (left.length > 0 && performance.now() < deadline) {
    Atomics.wait(sleeper, 0, 0, 10);
    left = listProcesses()
      .map((row) => row.pid)
      .filter((pid) => members.has(pid));
  }
  return new Set(left);
}

/** Every process but the zombies. Slim Linux images have no `ps`, and macOS has no /proc. */
function listProcesses(): ProcessRow[] {
  const lines = process.platform === "linux" ? linesOfProc() : linesOfPs();
  return lines.flatMap((line) => {
    const [pid, state, parent, group] = line.trim().split(/\s+/);
    if (state === undefined || state.startsWith("Z")) return [];
    return [{ pid: Number(pid), parent: Number(parent), group: Number(group) }];
  });
}

function linesOfProc(): string[] {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => readProc(pid, "stat").replace(/\(.*\)/s, ""));
}

function linesOfPs(): string[] {
  const columns = ["pid=", "state=", "ppid=", "pgid="].flatMap((column) => ["-o", column]);
  return outputOf("/bin/ps", ["-A", ...columns]).split("\n");
}

/** A tool that fails must not hide why the family is being stopped. */
function outputOf(tool: string, args: readonly string[]): string {
  return attempt(() => runProgramSync(tool, args).stdout) ?? "";
}

function hasFamily(pid: number, family: string): boolean {
  return readProc(pid, "environ").includes(`${FAMILY_VARIABLE}=${family}\0`);
}

function readProc(pid: number | string, file: string): string {
  return attempt(() => readFileSync(`/proc/${pid}/${file}`, "latin1")) ?? "";
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It ended by itself meanwhile.
  }
}
