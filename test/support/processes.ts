import { existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

/** A zombie does not count: in a container, nothing may be there to reap it. */
export function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    const stat = `/proc/${Number(pid)}/stat`;
    return !existsSync("/proc") || !/\) Z /.test(readFileSync(stat, "utf8"));
  } catch {
    return false;
  }
}

export async function waitUntil(condition) {
  for (const deadline = Date.now() + 60_000; !condition(); await setTimeout(5)) {
    if (Date.now() > deadline) throw new Error(`this never became true: ${condition}`);
  }
}
