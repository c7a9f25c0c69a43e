import { constants, deflateRaw, deflateRawSync, type ZlibOptions } from "node:zlib";

/** Streams are cut at fixed offsets, so their bytes don't depend on how many threads there are. */
export const BLOCK_BYTES = 512 * 1024;

const WINDOW_BYTES = 32 * 1024;

/** Bounds on the blocks that wait or run, and so on memory. */
const QUEUE_BYTES = 8 * BLOCK_BYTES;
const QUEUE_BLOCKS = 256;

/** A piece of one raw deflate stream. */
export interface Block {
  readonly bytes: Buffer;
  /** The piece before it in the same stream, which it may refer back to. */
  readonly previous: Buffer | undefined;
  readonly isLast: boolean;
  /** Nothing could run beside it, so starting the thread pool would only take time. */
  readonly isAlone?: boolean;
}

interface Job {
  readonly size: number;
  readonly result: Buffer | Promise<Buffer>;
  readonly onDeflated: (deflated: Buffer) => void;
}

/** Deflates blocks side by side on the thread pool, and hands the results back in order. */
export class DeflateQueue {
  readonly #jobs: Job[] = [];
  readonly #level: number;
  #bytes = 0;

  constructor(level: number) {
    this.#level = level;
  }

  get isEmpty(): boolean {
    return this.#jobs.length === 0;
  }

  /** Resolves when there is room for another block. */
  add(block: Block, onDeflated: Job["onDeflated"]): Promise<void> {
    const options = optionsFor(block, this.#level);
    const { bytes, isAlone } = block;
    const result = isAlone ? deflateRawSync(bytes, options) : deflateOnThread(bytes, options);
    return this.#enqueue({ size: block.bytes.length, result, onDeflated });
  }

  /** Gives a copy of bytes that are deflated already its turn. */
  addDeflated(bytes: Buffer, onDeflated: Job["onDeflated"]): Promise<void> {
    return this.#enqueue({ size: bytes.length, result: Buffer.from(bytes), onDeflated });
  }

  async #enqueue(job: Job): Promise<void> {
    this.#jobs.push(job);
    this.#bytes += job.size;
    while (this.#isFull() || Buffer.isBuffer(this.#jobs[0]?.result)) await this.#deliver();
  }

  async finish(): Promise<void> {
    while (this.#jobs.length > 0) await this.#deliver();
  }

  #isFull(): boolean {
    return this.#bytes > QUEUE_BYTES || this.#jobs.length > QUEUE_BLOCKS;
  }

  async #deliver(): Promise<void> {
    const job = this.#jobs.shift();
    if (job === undefined) return;
    job.onDeflated(await job.result);
    this.#bytes -= job.size;
  }
}

function optionsFor({ bytes, previous, isLast }: Block, level: number): ZlibOptions {
  return {
    level,
    // A sync flush ends on a byte boundary and leaves the stream open, so the pieces join up.
    finishFlush: isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    // Room for the worst case: a thread then finishes its block without waiting for us.
    chunkSize: bytes.length + (bytes.length >> 8) + 128,
    ...(previous && { dictionary: previous.subarray(-WINDOW_BYTES) }),
  };
}

function deflateOnThread(bytes: Buffer, options: ZlibOptions): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    deflateRaw(bytes, options, (error, deflated) => (error ? reject(error) : resolve(deflated)));
  });
}
