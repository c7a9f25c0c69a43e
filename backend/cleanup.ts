import {
  lstatSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  unlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { codeOf, DynametaError, messageOf } from "../core/diagnostics/diagnostic.ts";
import { makeDirectory } from "../core/files/make-directory.ts";
import { deliverSignals, undoOnSignal } from "../core/process/signals.ts";

/** Starts the name of a replaced file that a program still had loaded. */
const SET_ASIDE = ".dynameta-old-";

/** Gives `action` an empty directory, by its real path, and removes it however `action` ends. */
export function withTemporaryDirectory<T>(action: (directory: string) => Promise<T>): Promise<T> {
  let directory: string | undefined;
  const discard = (): void => removeIfPossible(directory);
  return undoOnSignal(discard, async () => {
    try {
      directory = realpathSync.native(mkdtempSync(join(tmpdir(), "dynameta-")));
    } catch (error) {
      throw writeError(error, tmpdir());
    }
    return action(directory).finally(discard);
  });
}

/** Whether `name` is one of our unfinished files, or one that `replaceFile` set aside. */
export function isTemporaryName(name: string): boolean {
  return name.startsWith(".dynameta-") && name.endsWith(".tmp");
}

/** Gives `action` an unused path beside `path`, and removes whatever is left there afterwards. */
export function withTemporarySibling(
  path: string,
  action: (temporary: string) => Promise<void>,
): Promise<void> {
  const temporary = unusedSibling(path, ".dynameta-");
  const discard = (): void => removeIfPossible(temporary);
  return undoOnSignal(discard, async () => {
    try {
      makeDirectory(dirname(path));
      await action(temporary);
    } catch (error) {
      throw writeError(error, path);
    } finally {
      discard();
    }
  });
}

/** `write` makes a file at a temporary path, which becomes `path` only once it is complete. */
export function replaceFile(
  path: string,
  write: (temporary: string) => Promise<void> | void,
): Promise<void> {
  return withTemporarySibling(path, async (temporary) => {
    await write(temporary);
    await deliverSignals();
    renameOver(temporary, path);
  });
}

/** Hidden, so that `twine upload dist/*` never picks up what SIGKILL left. */
function unusedSibling(path: string, prefix: string): string {
  return join(dirname(path), `${prefix}${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
}

/** Windows lets a loaded library be renamed, but not replaced or removed until its program ends. */
function renameOver(fresh: string, path: string): void {
  try {
    renameSync(fresh, path);
  } catch (error) {
    if (!isInUse(error) || !lstatSync(path, { throwIfNoEntry: false })?.isFile()) throw error;
    const aside = unusedSibling(path, SET_ASIDE);
    renameSync(path, aside);
    try {
      renameSync(fresh, path);
    } catch (again) {
      renameSync(aside, path);
      throw again;
    }
  }
  if (process.platform !== "win32") return;
  for (const name of readdirSync(dirname(path))) {
    if (name.startsWith(SET_ASIDE)) removeIfPossible(join(dirname(path), name));
  }
}

function isInUse(error: unknown): boolean {
  return (
    process.platform === "win32" && /^(EPERM|EACCES|EBUSY|ENOTEMPTY)$/.test(codeOf(error) ?? "")
  );
}

/**
 * Removes a file, a link or a whole folder, if it is there. Use it in place of `rmSync`, which from
 * Node 23.0 to 24.13.0 silently leaves a path that is not ASCII on Windows.
 */
export function remove(path: string): void {
  const status = lstatSync(path, { throwIfNoEntry: false });
  if (status === undefined) return;
  if (status.isDirectory()) {
    for (const name of readdirSync(path)) remove(join(path, name));
    removeEntry(rmdirSync, path);
  } else {
    removeEntry(unlinkSync, path);
  }
}

function removeEntry(action: (path: string) => void, path: string, retries = 2): void {
  try {
    action(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return;
    if (retries === 0 || !isInUse(error)) throw error;
    // A virus scanner holds a new file for a moment.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    removeEntry(action, path, retries - 1);
  }
}

function removeIfPossible(path: string | undefined): void {
  try {
    if (path !== undefined) remove(path);
  } catch {
    // What cannot be removed must hide neither the build's result nor its error.
  }
}

const NO_ROOM = "free some space, or write somewhere else";
const NO_ACCESS = "check the folder's permissions, or write somewhere else";
const IN_THE_WAY = "move it away, or write somewhere else";
const WRITE_FAULTS: Readonly<Record<string, readonly [cause: string, help: string]>> = {
  ENOSPC: ["the disk is full", NO_ROOM],
  EDQUOT: ["the disk quota is used up", NO_ROOM],
  EFBIG: ["the file is larger than the system allows", "raise the limit (`ulimit -f`)"],
  EACCES: ["permission denied", NO_ACCESS],
  EPERM: ["permission denied", NO_ACCESS],
  EROFS: ["the file system is read-only", NO_ACCESS],
  ENOENT: ["the folder does not exist", "create it, or write somewhere else"],
  EEXIST: ["a file is in the way", IN_THE_WAY],
  ENOTDIR: ["a file is in the way", IN_THE_WAY],
  EISDIR: ["a directory is in the way", IN_THE_WAY],
};

/** A system error met while writing `path`, in plain words. Other errors pass unchanged. */
export function writeError(error: unknown, path: string): unknown {
  if (!(error instanceof Error && "syscall" in error)) return error;
  const code = codeOf(error);
  const [cause, help] = WRITE_FAULTS[code ?? ""] ?? [code, "check the path and its disk"];
  return new DynametaError(`cannot write \`${path}\`: ${cause}`, {
    notes: [messageOf(error)],
    help,
  });
}
