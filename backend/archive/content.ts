import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { reading } from "../../core/files/paths.ts";
import type { Entry } from "./entry.ts";

/** An entry, opened for one pass from start to end. */
export interface Content {
  readonly size: number;
  /** One of two values, so that the umask of a checkout leaves no trace. */
  readonly mode: 0o644 | 0o755;
  /** Fills all of `target` with the next bytes. */
  read(target: Uint8Array): void;
  close(): void;
}

export function openContent({ content, executable }: Entry): Content {
  if ("file" in content) return openFile(content.file, executable);
  const data = typeof content.data === "string" ? Buffer.from(content.data) : content.data;
  let position = 0;
  return {
    size: data.length,
    mode: executable ? 0o755 : 0o644,
    read(target) {
      target.set(data.subarray(position, position + target.length));
      position += target.length;
    },
    close() {},
  };
}

function openFile(file: string, executable: boolean | undefined): Content {
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const descriptor = reading(file, () => openSync(file, constants.O_RDONLY | constants.O_NONBLOCK));
  const stats = fstatSync(descriptor);
  if (!stats.isFile()) {
    closeSync(descriptor);
    throw new DynametaError(`\`${file}\` is not a regular file`, {
      help: "name a file, not a directory, pipe or device",
    });
  }
  return {
    size: stats.size,
    mode: (executable ?? (stats.mode & 0o100) !== 0) ? 0o755 : 0o644,
    read(target) {
      for (let filled = 0; filled < target.length; ) {
        const wanted = target.length - filled;
        const count = reading(file, () => readSync(descriptor, target, filled, wanted, null));
        if (count === 0) {
          throw new DynametaError(`\`${file}\` changed while it was being packed`, {
            help: "build again once nothing else writes to it",
          });
        }
        filled += count;
      }
    },
    close: () => closeSync(descriptor),
  };
}
