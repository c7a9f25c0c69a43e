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
const SMALL_BYTES = 2048;

/** Enough that no thread waits for work. Fixed, like the order in which they take turns. */
const LANES = 8;

/** Bounds on the blocks that wait or run, and so on memory. */
const QUEUE_BYTES = 8 * BLOCK_BYTES;
const QUEUE_BLOCKS = 64;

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
  readonly #lanes: Lane[] = [];
  #turn = 0;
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
    if (!block.isLast || block.previous !== undefined) return deflatePiece(block);
    if (block.bytes.length < SMALL_BYTES) return deflateSmall(block.bytes);
    const index = this.#turn++ % LANES;
    this.#lanes[index] ??= new Lane();
    return this.#lanes[index].deflate(block.bytes);
  }

  async #deliver(): Promise<void> {
    const job = this.#jobs.shift();
    if (job === undefined) return;
    job.onDeflated(await job.result);
    this.#bytes -= job.size;
  }
}

/** Deflates whole files one after another. For a small one, a new stream costs more than the work. */
class Lane {
  readonly #stream = createDeflateRaw({
    level: LEVEL,
    flush: constants.Z_FINISH,
    chunkSize: BLOCK_BYTES / 4,
    // A write must be able to finish before its result is read.
    ...{ highWaterMark: 2 * BLOCK_BYTES },
  });
  #last: Promise<unknown> = Promise.resolve();

  deflate(bytes: Buffer): Promise<Buffer> {
    const result = this.#last.then(() => this.#run(bytes));
    this.#last = result;
    return result;
  }

  async #run(bytes: Buffer): Promise<Buffer> {
    await new Promise<void>((resolve, reject) => {
      this.#stream.write(bytes, (error) => (error ? reject(error) : resolve()));
    });
    const chunks: Buffer[] = [];
    while (this.#stream.readableLength > 0) chunks.push(this.#stream.read());
    this.#stream.reset();
    return Buffer.concat(chunks);
  }
}

/** A small file needs only small tables, which are quicker to set up. */
function deflateSmall(bytes: Buffer): Buffer {
  const chunkSize = bytes.length + 64;
  return deflateRawSync(bytes, { level: LEVEL, windowBits: 12, memLevel: 6, chunkSize });
}

function deflatePiece({ bytes, previous, isLast }: Block): Promise<Buffer> {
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
