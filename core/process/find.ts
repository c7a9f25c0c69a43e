import { accessSync, constants, lstatSync, statSync } from "node:fs";
import { delimiter, isAbsolute, resolve } from "node:path";
import type { Environment } from "../resolve/provider.ts";

/** Where a program would run. */
export interface Place {
  readonly directory: string;
  readonly environment: Environment;
}

/** PATHEXT also lists documents, such as `.JS`, that only Explorer knows how to open. */
const WINDOWS_PROGRAM = /\.(com|exe|bat|cmd)$/i;

/** The file that running `name` would start: a path if it has a separator, else from PATH. */
export function findProgram(name: string, { directory, environment }: Place): string | undefined {
  const folders = isPath(name) ? [directory] : searchPath(environment);
  const names = process.platform === "win32" ? windowsNames(name, environment) : [name];
  for (const folder of folders) {
    const found = names.map((each) => resolve(folder, each)).find(isExecutable);
    if (found !== undefined) return found;
  }
  return undefined;
}

export function isPath(name: string): boolean {
  return name.includes("/") || (process.platform === "win32" && name.includes("\\"));
}

/** The folders of PATH. A relative one would lead into the project, which may be a stranger's. */
export function searchPath(environment: Environment): string[] {
  // Without a PATH, these are where the system itself would look.
  const fallback = process.platform === "win32" ? (process.env.PATH ?? "") : "/usr/bin:/bin";
  return (variable(environment, "PATH") ?? fallback)
    .split(delimiter)
    .map((folder) => (process.platform === "win32" ? folder.replaceAll('"', "") : folder))
    .filter((folder) => isAbsolute(folder));
}

/** A copy of Windows' environment keeps spellings such as `Path`, and no longer ignores case. */
export function variable(environment: Environment, name: string): string | undefined {
  if (environment[name] !== undefined || process.platform !== "win32") return environment[name];
  return Object.entries(environment).find(([key]) => key.toUpperCase() === name)?.[1];
}

function windowsNames(name: string, environment: Environment): string[] {
  const suffixes = (variable(environment, "PATHEXT") || ".COM;.EXE;.BAT;.CMD").split(";");
  return ["", ...suffixes]
    .map((suffix) => name + suffix.toLowerCase())
    .filter((each) => WINDOWS_PROGRAM.test(each));
}

function isExecutable(file: string): boolean {
  try {
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return process.platform === "win32" && isAppAlias(file);
  }
}

/** Windows runs the Store's `python.exe`, but refuses to follow it as a link. */
function isAppAlias(file: string): boolean {
  try {
    return !lstatSync(file).isDirectory();
  } catch {
    return false;
  }
}
