import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { cached } from "./support.ts";

/** A path on the drive C:, as Linux sees it. */
export const onDrive = (...parts) => cached("wine/drive_c", ...parts);

export function windowsPath(path) {
  const inside = relative(onDrive(), path);
  return (inside.startsWith("..") ? `Z:${path}` : `C:/${inside}`).replaceAll("/", "\\");
}

/** None of our own variables: Windows' programs would take their paths amiss. */
const WINE = {
  PATH: process.env.PATH,
  HOME: process.env.HOME,
  LC_ALL: "C.UTF-8",
  WINEPREFIX: cached("wine"),
  WINEARCH: "win64",
  WINEDEBUG: "-all",
  // wine's explorer.exe would inherit rustc's pipe, and keep it open for ever.
  WINEDLLOVERRIDES: "mscoree,mshtml=;winedbg.exe,explorer.exe=",
  WINEPATH: "C:\\py;C:\\node;C:\\rust\\bin",
  LIB: "C:\\sdk",
};

/** The exit status. wine's services outlive it, so it gets no pipe of ours to hold. */
export async function runWine(program, args, { cwd = undefined, env = {} } = {}) {
  const options = { cwd, env: { ...WINE, ...env }, stdio: "ignore", timeout: 30 * 60 * 1000 };
  const [status] = await once(spawn(program, args, options), "exit");
  return status;
}

let runs = 0;

/** On a busy machine, wine 8 now and then fails to start a process. Such a line is run once more. */
export async function attemptOnWindows(line, options = {}) {
  const result = await runLine(line, options);
  if (result.status === 0 || !result.output.includes("spawn UNKNOWN")) return result;
  console.log(`wine failed to start a process, so once more: ${line}`);
  return runLine(line, options);
}

/** Runs a line of cmd.exe. It opens the handles itself: Node and Python refuse those of Linux. */
async function runLine(line, { cwd = onDrive(), env = {} }) {
  const [script, log] = ["bat", "txt"].map((suffix) =>
    onDrive(`run-${process.pid}-${runs}.${suffix}`),
  );
  runs++;
  const lines = [
    "chcp 65001 >nul",
    ...Object.entries(env).map(([name, value]) => `set ${name}=${value}`),
    `${line} <C:\\empty >${windowsPath(log)} 2>&1`,
  ];
  writeFileSync(script, lines.map((each) => `@${each}\r\n`).join(""));
  const start = ["cmd", "/c", windowsPath(script)];
  const status = await runWine("wine", start, { cwd });
  const output = readFileSync(log, "utf8").replaceAll("\r\n", "\n").trim();
  for (const file of [script, log]) rmSync(file);
  return { status, output };
}

/** What the line prints. It throws that if the line fails. */
export async function succeedOnWindows(line, options = {}) {
  const { status, output } = await attemptOnWindows(line, options);
  if (status !== 0) throw new Error(`${line} failed on Windows, with status ${status}:\n${output}`);
  return output;
}
