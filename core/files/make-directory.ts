import { existsSync, mkdirSync, statSync } from "node:fs";
import { dirname } from "node:path";

/**
 * Makes a directory that a user named, with its parents, and says whether it is new. Node's own
 * recursive `mkdir` never returns where a parent exists yet answers "no such file", as in /proc.
 */
export function makeDirectory(path: string, mode = 0o777): boolean {
  // The usual case, and far quicker than the error would be.
  if (isDirectory(path)) return false;
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) makeDirectory(parent, mode);
  try {
    mkdirSync(path, mode);
    return true;
  } catch (error) {
    if (isDirectory(path)) return false;
    throw error;
  }
}

function isDirectory(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
