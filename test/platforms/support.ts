import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ENVIRONMENT, REPOSITORY } from "../support/project.ts";

mkdirSync(join(REPOSITORY, ".cache/platforms"), { recursive: true });
const CACHE = realpathSync(join(REPOSITORY, ".cache/platforms"));

/** A path among the tools and the compiled code that are kept between runs. */
export const cached = (...parts) => join(CACHE, ...parts);

export function emptied(directory) {
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  return directory;
}

/** Runs a program without blocking the checks beside it. `output` is stdout and stderr together. */
export async function attempt(program, args, { cwd = undefined, env = {} } = {}) {
  const stdio = ["ignore", "pipe", "pipe"];
  const child = spawn(program, args, { cwd, env: { ...ENVIRONMENT, ...env }, stdio });
  const textOf = async (stream) => Buffer.concat(await stream.toArray()).toString();
  const [stdout, stderr, [status]] = await Promise.all([
    textOf(child.stdout),
    textOf(child.stderr),
    once(child, "close"),
  ]);
  return { status, stdout, output: stdout + stderr };
}

/** What the program prints to stdout. It throws all the output if the program fails. */
export async function succeed(program, args, options = {}) {
  const { status, stdout, output } = await attempt(program, args, options);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${output}`);
  return stdout.trim();
}

export const isSetUp = (name) => existsSync(cached("done", name));

/** A step of the set-up, which is done once. One that was cut short is done again. */
export async function setUp(name, action) {
  if (isSetUp(name)) return;
  console.log(`setting up ${name}`);
  await action();
  mkdirSync(cached("done"), { recursive: true });
  writeFileSync(cached("done", name), "");
}

export const tally = { passed: 0, failed: 0 };

/** Prints the verdict on `action`, with what it returns. True if it did not throw. */
export async function check(title, action) {
  const start = performance.now();
  const report = (verdict, details) => {
    const seconds = ((performance.now() - start) / 1000).toFixed(0);
    console.log(`${verdict.padEnd(7)}${title} (${seconds} s)`);
    for (const detail of [details ?? []].flat()) console.log(detail.replace(/^/gm, "         "));
  };
  try {
    report("ok", await action());
    tally.passed++;
    return true;
  } catch (error) {
    report("FAILED", error.message);
    tally.failed++;
    return false;
  }
}
