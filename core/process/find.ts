import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { Environment } from "../resolve/provider.ts";

/** Where a program would run. */
export interface Place {
  readonly directory: string;
  readonly environment: Environment;
}

/** The file that running `name` would start: a path if it has a separator, else from PATH. */
export function findProgram(name: string, { directory, environment }: Place): string | undefined {
  const isWindows = process.platform === "win32";
  const isPath = name.includes("/") || (isWindows && name.includes("\\"));
  const folders = isPath ? ["."] : searchPath(environment);
  const suffixes = isWindows ? [...(environment.PATHEXT ?? ".EXE;.BAT;.CMD").split(";"), ""] : [""];
  return folders
    .flatMap((folder) => suffixes.map((suffix) => resolve(directory, folder, name + suffix)))
    .find(isExecutable);
}

/** The folders of PATH. A copy of Windows' environment keeps the spelling `Path`. */
export function searchPath(environment: Environment): string[] {
  return (environment.PATH ?? environment.Path ?? "/usr/bin:/bin").split(delimiter);
}

function isExecutable(file: string): boolean {
  try {
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
