import {
  constants,
  createDeflateRaw,
  deflateRaw,
  deflateRawSync,
  type ZlibOptions,
} from "node:zlib";

/** Streams are cut at fixed offsets, so their bytes don't depend on how many threads there are. */
export const BLOCK_BYTES = 512 * 1024;

/** The fastest that stays within 2% of zlib's default on both machine code and Python. */
const LEVEL = 5;
const WINDOW_BYTES = 32 * 1024;

/** Below this, handing a file to a thread costs more than deflating it. */
const SMALL_BYTES = 16 * 1024;

/** Bounds on the blocks that wait or run, and so on memory. */
const QUEUE_BYTES = 8 * BLOCK_BYTES;
const QUEUE_BLOCKS = 256;

/** A piece of one raw deflate stream. */
export interface Block {
  readonly bytes: Buffer;
  /** The piece before it in the same stream, which it may refer back to. */
  readonly previous: Buffer | undefined;
  readonly isLast: boolean;
}

interface Job {
  readonly size: number;
  readonly result: Buffer | Promise<Buffer>;
  readonly onDeflated: (deflated: Buffer) => void;
}

/** Deflates blocks side by side on the thread pool, and hands the results back in order. */
export class DeflateQueue {
  readonly #jobs: Job[] = [];
  #small: ((bytes: Buffer) => Buffer) | undefined;
  #bytes = 0;

  /** Resolves when there is room for another block. */
  async add(block: Block, onDeflated: (deflated: Buffer) => void): Promise<void> {
    const size = block.bytes.length;
    this.#jobs.push({ size, result: this.#start(block), onDeflated });
    this.#bytes += size;
    while (this.#bytes > QUEUE_BYTES || this.#jobs.length > QUEUE_BLOCKS) await this.#deliver();
  }

  async finish(): Promise<void> {
    while (this.#jobs.length > 0) await this.#deliver();
  }

  #start(block: Block): Buffer | Promise<Buffer> {
    const isWhole = block.isLast && block.previous === undefined;
    if (!isWhole || block.bytes.length >= SMALL_BYTES) return deflateOnThread(block);
    this.#small ??= smallDeflater();
    return this.#small(block.bytes);
  }

  async #deliver(): Promise<void> {
    const job = this.#jobs.shift();
    if (job === undefined) return;
    job.onDeflated(await job.result);
    this.#bytes -= job.size;
  }
}

/** Below Node's zlib streams. It is not documented, but npm's own tar depends on it too. */
interface StreamInternals {
  readonly _handle?: {
    writeSync?(
      flush: number,
      ...inputAndOutput: [Buffer, number, number, Buffer, number, number]
    ): void;
  };
  /** Its first item is the room that is left in the output. */
  readonly _writeState?: Uint32Array;
}

/** One stream serves every small file: making a new one costs more than deflating the file. */
function smallDeflater(): (bytes: Buffer) => Buffer {
  const stream = createDeflateRaw({ level: LEVEL });
  const { _handle: handle, _writeState: state } = stream as StreamInternals;
  const output = Buffer.allocUnsafe(2 * SMALL_BYTES);
  return (bytes) => {
    if (!handle?.writeSync || !state) return deflateRawSync(bytes, { level: LEVEL });
    handle.writeSync(constants.Z_FINISH, bytes, 0, bytes.length, output, 0, output.length);
    stream.reset();
    return Buffer.from(output.subarray(0, output.length - (state[0] ?? 0)));
  };
}

function deflateOnThread({ bytes, previous, isLast }: Block): Promise<Buffer> {
  const options: ZlibOptions = {
    level: LEVEL,
    // A sync flush ends on a byte boundary and leaves the stream open, so the pieces join up.
    finishFlush: isLast ? constants.Z_FINISH : constants.Z_SYNC_FLUSH,
    // Room for the worst case: a thread then finishes its block without waiting for us.
    chunkSize: bytes.length + (bytes.length >> 8) + 128,
    ...(previous && { dictionary: previous.subarray(-WINDOW_BYTES) }),
  };
  return new Promise((resolve, reject) => {
    deflateRaw(bytes, options, (error, deflated) => (error ? reject(error) : resolve(deflated)));
  });
}
