import { mkdtempSync, realpathSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { codeOf, DynametaError, messageOf } from "../core/diagnostics/diagnostic.ts";
import { makeDirectory } from "../core/files/make-directory.ts";
import { deliverSignals, undoOnSignal } from "../core/process/signals.ts";

/** Gives `action` an empty directory, by its real path, and removes it however `action` ends. */
export function withTemporaryDirectory<T>(action: (directory: string) => Promise<T>): Promise<T> {
  let directory: string | undefined;
  const discard = (): void => remove(directory);
  return undoOnSignal(discard, async () => {
    try {
      directory = realpathSync.native(mkdtempSync(join(tmpdir(), "dynameta-")));
    } catch (error) {
      throw writeError(error, tmpdir());
    }
    return action(directory).finally(discard);
  });
}

/** Whether `name` is one of our unfinished files, which only SIGKILL or a crash leaves behind. */
export function isTemporaryName(name: string): boolean {
  return name.startsWith(".dynameta-") && name.endsWith(".tmp");
}

/** Gives `action` an unused path beside `path`, and removes whatever is left there afterwards. */
export function withTemporarySibling(
  path: string,
  action: (temporary: string) => Promise<void>,
): Promise<void> {
  // Hidden, so that `twine upload dist/*` never picks up what SIGKILL left.
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const temporary = join(dirname(path), `.dynameta-${unique}.tmp`);
  const discard = (): void => remove(temporary);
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
    renameSync(temporary, path);
  });
}

function remove(path: string | undefined): void {
  try {
    if (path !== undefined) rmSync(path, { recursive: true, force: true, maxRetries: 2 });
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
