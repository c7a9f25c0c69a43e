import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deliverSignals } from "../../core/process/signals.ts";
import { replaceFile, withTemporarySibling } from "../cleanup.ts";
import { openContent } from "./content.ts";
import type { Entry } from "./entry.ts";
import { checkEntries } from "./paths.ts";

const CHUNK_BYTES = 1024 * 1024;

/** Makes `path` a directory of exactly these entries, replacing one that is there. */
export async function writeDirectory(path: string, entries: readonly Entry[]): Promise<void> {
  const checked = checkEntries(entries);
  await withTemporarySibling(path, async (temporary) => {
    const fresh = join(temporary, "new");
    mkdirSync(fresh, { recursive: true });
    for (const entry of checked) {
      const file = join(fresh, entry.path);
      mkdirSync(dirname(file), { recursive: true });
      copyEntry(entry, file);
    }
    await deliverSignals();
    if (existsSync(path)) renameSync(path, join(temporary, "old"));
    renameSync(fresh, path);
  });
}

/** Puts each entry below `root` by rename, so a program that has the old file loaded keeps it. */
export async function writeInPlace(root: string, entries: readonly Entry[]): Promise<void> {
  for (const entry of checkEntries(entries)) {
    await replaceFile(join(root, entry.path), (temporary) => copyEntry(entry, temporary));
  }
}

function copyEntry(entry: Entry, file: string): void {
  const content = openContent(entry);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "wx", content.mode);
    const scratch = Buffer.allocUnsafe(Math.min(content.size, CHUNK_BYTES));
    for (let left = content.size; left > 0; left -= CHUNK_BYTES) {
      const chunk = scratch.subarray(0, Math.min(left, CHUNK_BYTES));
      content.read(chunk);
      writeFileSync(descriptor, chunk);
    }
  } finally {
    content.close();
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
