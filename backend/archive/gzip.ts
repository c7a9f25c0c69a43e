import { crc32 } from "node:zlib";
import { USUAL_COMPRESSION } from "./compression.ts";
import { BLOCK_BYTES, DeflateQueue } from "./deflate.ts";
import { type Output, writeOutput } from "./output.ts";

/** Deflate, with no name, no time and an unknown system. */
const HEADER = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];

/** Writes `chunks` as one gzip stream. A chunk is copied before the next is asked for. */
export function writeGzip(
  path: string,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  return writeOutput(path, async (output) => {
    const stream = new GzipStream(output);
    for await (const chunk of chunks) {
      for (let done = stream.take(chunk); done < chunk.length; ) {
        await stream.sendBlock(false);
        done += stream.take(chunk.subarray(done));
      }
    }
    await stream.finish();
  });
}

class GzipStream {
  readonly #output: Output;
  readonly #queue = new DeflateQueue(USUAL_COMPRESSION.level);
  #block = Buffer.allocUnsafe(BLOCK_BYTES);
  #previous: Buffer | undefined;
  #filled = 0;
  #size = 0;
  #crc = 0;

  constructor(output: Output) {
    this.#output = output;
    output.write(Buffer.from(HEADER));
  }

  /** Copies as much as the current block has room for, and says how much that was. */
  take(bytes: Uint8Array): number {
    const count = Math.min(bytes.length, BLOCK_BYTES - this.#filled);
    this.#block.set(bytes.subarray(0, count), this.#filled);
    this.#filled += count;
    return count;
  }

  async sendBlock(isLast: boolean): Promise<void> {
    const bytes = this.#block.subarray(0, this.#filled);
    this.#crc = crc32(bytes, this.#crc);
    this.#size += bytes.length;
    const block = { bytes, previous: this.#previous, isLast, isAlone: isLast && !this.#previous };
    await this.#queue.add(block, (deflated) => this.#output.write(deflated));
    if (isLast) return;
    this.#previous = bytes;
    this.#block = Buffer.allocUnsafe(BLOCK_BYTES);
    this.#filled = 0;
  }

  async finish(): Promise<void> {
    await this.sendBlock(true);
    await this.#queue.finish();
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(this.#crc, 0);
    trailer.writeUInt32LE(this.#size % 2 ** 32, 4);
    this.#output.write(trailer);
  }
}
