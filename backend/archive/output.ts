import { closeSync, openSync, writeSync } from "node:fs";
import { replaceFile } from "../cleanup.ts";

const BUFFER_BYTES = 64 * 1024;

/** A new file, written in order through a buffer. */
export class Output {
  /** How many bytes have been written. */
  position = 0;
  readonly #descriptor: number;
  readonly #buffer = Buffer.allocUnsafe(BUFFER_BYTES);
  #buffered = 0;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  write(bytes: Uint8Array): void {
    if (this.#buffered + bytes.length > BUFFER_BYTES) this.flush();
    if (bytes.length > BUFFER_BYTES) {
      this.#writeAt(this.position, bytes);
    } else {
      this.#buffer.set(bytes, this.#buffered);
      this.#buffered += bytes.length;
    }
    this.position += bytes.length;
  }

  /** Replaces bytes that were written before. */
  overwrite(position: number, bytes: Uint8Array): void {
    this.flush();
    this.#writeAt(position, bytes);
  }

  flush(): void {
    this.#writeAt(this.position - this.#buffered, this.#buffer.subarray(0, this.#buffered));
    this.#buffered = 0;
  }

  /** A disk that is filling up takes a part of a write, and refuses only the next. */
  #writeAt(position: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.#descriptor, bytes, done, bytes.length - done, position + done);
    }
  }
}

/** The file appears at `path` only once `write` has finished it. */
export function writeOutput(path: string, write: (output: Output) => Promise<void>): Promise<void> {
  return replaceFile(path, async (temporary) => {
    const descriptor = openSync(temporary, "wx");
    try {
      const output = new Output(descriptor);
      await write(output);
      output.flush();
    } finally {
      closeSync(descriptor);
    }
  });
}
