import { spawnSync } from "node:child_process";
import { dirname, join } from "node:path";

export const ROOT = dirname(import.meta.dirname);
export const TOOLS = join(ROOT, ".cache/tools");

/** Runs a program in the repository, and ends this process if it fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: "inherit", ...options });
  if (error) console.error(`error: cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}
