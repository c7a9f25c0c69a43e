import { readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { codeOf, DynametaError, messageOf, quote } from "../../core/diagnostics/diagnostic.ts";
import { makeDirectory } from "../../core/files/make-directory.ts";
import { attempt } from "../../core/files/paths.ts";
import { undoOnSignal } from "../../core/process/signals.ts";
import { remove } from "../cleanup.ts";

const POLL_MILLISECONDS = 50;
const HEARTBEAT_MILLISECONDS = 2000;
/** For a holder that we cannot see, because it runs in another container or its id was reused. */
const ABANDONED_MILLISECONDS = 30_000;

const CACHE_TAG = "Signature: 8a477f597d28d172789f06886806bc55\n";

/**
 * Cargo's own lock ends when cargo does, and the next build may then replace the artifact before
 * we have taken it. This one lasts until `action` ends, and outlives no process.
 */
export async function withTargetLock<T>(
  { targetDirectory, profile }: { targetDirectory: string; profile: string },
  onWait: () => void,
  action: () => Promise<T>,
): Promise<T> {
  const file = join(targetDirectory, "dynameta", `${encodeURIComponent(profile)}.lock`);
  for (let isFirst = true; !tryLock(file, targetDirectory); isFirst = false) {
    if (isFirst) onWait();
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
  // `cargo clean` may take the file; the build will say so if that matters.
  const touch = () => attempt(() => utimesSync(file, new Date(), new Date()));
  const heartbeat = setInterval(touch, HEARTBEAT_MILLISECONDS);
  const release = (): void => {
    clearInterval(heartbeat);
    remove(file);
  };
  return undoOnSignal(release, () => action().finally(release));
}

/**
 * Cargo marks a directory as a cache only if it is the one to create it. Backups pass over such a
 * directory, and CI caches of a target directory look into it.
 */
export function makeCacheDirectory(directory: string): void {
  if (makeDirectory(directory)) writeFileSync(join(directory, "CACHEDIR.TAG"), CACHE_TAG);
}

function tryLock(file: string, targetDirectory: string): boolean {
  try {
    makeCacheDirectory(targetDirectory);
    makeCacheDirectory(join(targetDirectory, "dynameta"));
    if (isAbandoned(file)) remove(file);
    writeFileSync(file, `${process.pid} ${hostname()}`, { flag: "wx" });
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST" && (error as { path?: string }).path === file) return false;
    throw new DynametaError(`cannot write to cargo's target directory ${quote(targetDirectory)}`, {
      notes: [messageOf(error)],
      help: "set the variable CARGO_TARGET_DIR to a directory that you can write to",
    });
  }
}

function isAbandoned(file: string): boolean {
  try {
    if (Date.now() - statSync(file).mtimeMs > ABANDONED_MILLISECONDS) return true;
    const [pid, host] = readFileSync(file, "utf8").split(" ");
    // Signal 0 only asks whether the process exists.
    if (host === hostname()) process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}
