import { hash } from "node:crypto";
import { constants, crc32, createDeflateRaw, type DeflateRaw, deflateRawSync } from "node:zlib";
import type { Content } from "./content.ts";

/** Below this, handing a file to the thread pool costs more than deflating it. */
export const SMALL_BYTES = 16 * 1024;

interface PackedFile {
  readonly crc: number;
  /** SHA-256, as RECORD spells it. */
  readonly digest: string;
  /** Valid until the next file is packed. */
  readonly deflated: Buffer;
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

/** One stream and one pair of buffers serve every file: new ones cost more than deflating does. */
export class SmallFilePacker {
  readonly #level: number;
  readonly #stream: DeflateRaw;
  readonly #input = Buffer.allocUnsafe(SMALL_BYTES);
  readonly #output = Buffer.allocUnsafe(2 * SMALL_BYTES);

  constructor(level: number) {
    this.#level = level;
    this.#stream = createDeflateRaw({ level });
  }

  pack(content: Content): PackedFile {
    const bytes = this.#input.subarray(0, content.size);
    content.read(bytes);
    const digest = hash("sha256", bytes, "base64url");
    return { crc: crc32(bytes), digest, deflated: this.#deflate(bytes) };
  }

  #deflate(bytes: Buffer): Buffer {
    const { _handle: handle, _writeState: state } = this.#stream as StreamInternals;
    if (!handle?.writeSync || !state) return deflateRawSync(bytes, { level: this.#level });
    const output = this.#output;
    handle.writeSync(constants.Z_FINISH, bytes, 0, bytes.length, output, 0, output.length);
    this.#stream.reset();
    return output.subarray(0, output.length - (state[0] ?? 0));
  }
}
