import { closeSync, fstatSync, mkdirSync, openSync, readSync, writeSync } from "node:fs";
import { dirname } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { FAT_MAGIC, MACH_O_64_MAGIC } from "./mach-o.ts";

/** Slices start on a page, and arm64's pages hold 2^14 bytes. */
const ALIGNMENT_BITS = 14;

/**
 * Joins Mach-O files of different processors into one, as `lipo -create` does: a big-endian table
 * of (processor, subtype, offset, size, alignment), then the files, unchanged and so still signed.
 */
export function mergeUniversal(thinFiles: readonly string[], output: string): void {
  const table = Buffer.alloc(8 + 20 * thinFiles.length);
  table.writeUInt32BE(FAT_MAGIC, 0);
  table.writeUInt32BE(thinFiles.length, 4);
  const processors = new Set<number>();
  mkdirSync(dirname(output), { recursive: true });
  withOpenFile(output, "w", (merged) => {
    let end = table.length;
    for (const [index, file] of thinFiles.entries()) {
      withOpenFile(file, "r", (thin) => {
        const header = Buffer.alloc(12);
        readSync(thin, header, 0, header.length, 0);
        const processor = header.readUInt32LE(4);
        const { size } = fstatSync(thin);
        const start = Math.ceil(end / 2 ** ALIGNMENT_BITS) * 2 ** ALIGNMENT_BITS;
        end = start + size;
        if (header.readUInt32LE(0) !== MACH_O_64_MAGIC) refuse(file, "is not 64-bit Mach-O");
        if (processors.has(processor)) refuse(file, "is for the same processor as the other half");
        if (end >= 2 ** 32) refuse(file, "would make it larger than 4 GiB");
        processors.add(processor);
        const row = [processor, header.readUInt32LE(8), start, size, ALIGNMENT_BITS];
        for (const [column, value] of row.entries()) {
          table.writeUInt32BE(value, 8 + 20 * index + 4 * column);
        }
        copy(thin, merged, start);
      });
    }
    writeSync(merged, table, 0, table.length, 0);
  });
}

function refuse(file: string, reason: string): never {
  throw new DynametaError(`cannot make a universal2 binary: this file ${reason}`, {
    location: { file },
    help: "build one wheel for each of the two macOS targets instead",
  });
}

function copy(source: number, destination: number, start: number): void {
  const block = Buffer.allocUnsafe(2 ** 20);
  for (let done = 0; ; ) {
    const length = readSync(source, block, 0, block.length, done);
    if (length === 0) return;
    done += writeSync(destination, block, 0, length, start + done);
  }
}

function withOpenFile(path: string, flags: string, action: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags, 0o755);
  try {
    action(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
