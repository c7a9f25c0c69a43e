import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

/** Inherited by all that a program starts, so that Linux can find those whose parent has died. */
export const FAMILY_VARIABLE = "DYNAMETA_PROCESS_FAMILY";

const GRACE_MILLISECONDS = 1000;

interface ProcessRow {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
}

/**
 * Ends `root` and all that it started: SIGTERM, then SIGKILL for those that stay. It blocks until
 * they are gone, because its caller is about to die. Without `root`, only orphans are left.
 */
export function stopProcessTree(root: number | undefined, family: string): void {
  if (process.platform === "win32") {
    if (root !== undefined) spawnSync("taskkill", ["/pid", String(root), "/t", "/f"]);
    return;
  }
  let members = new Set(root === undefined ? [] : [root]);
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
  return spawnSync("/bin/ps", ["-A", ...columns], { encoding: "utf8" }).stdout?.split("\n") ?? [];
}

function hasFamily(pid: number, family: string): boolean {
  return readProc(pid, "environ").includes(`${FAMILY_VARIABLE}=${family}\0`);
}

function readProc(pid: number | string, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "latin1");
  } catch {
    return "";
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It ended by itself meanwhile.
  }
}
