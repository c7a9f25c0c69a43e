import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { LIMITS } from "../../core/limits.ts";

/** Longer names are cut, so that many entries sharing one long name cost linear time. */
const MAX_NAME_BYTES = 256;

/** A part of a binary, read in that file's byte order and word size. */
export class Bytes {
  readonly #binary: BinaryFile;
  readonly #data: Buffer;

  constructor(binary: BinaryFile, data: Buffer) {
    this.#binary = binary;
    this.#data = data;
  }

  get length(): number {
    return this.#data.length;
  }

  /** The unsigned integer of `size` bytes at `offset`. Past 2^53 it is approximate. */
  integer(offset: number, size: 1 | 2 | 4 | 8): number {
    if (offset + size > this.length) throw this.#binary.malformed("a table is cut short");
    const { isLittleEndian } = this.#binary;
    if (size < 8) return this.#data[isLittleEndian ? "readUIntLE" : "readUIntBE"](offset, size);
    return Number(this.#data[isLittleEndian ? "readBigUInt64LE" : "readBigUInt64BE"](offset));
  }

  /** An address or size, which stands at `offset32` in 32-bit files and `offset64` in others. */
  word(offset32: number, offset64: number): number {
    return this.#binary.is64Bit ? this.integer(offset64, 8) : this.integer(offset32, 4);
  }

  string(offset: number, maxBytes = MAX_NAME_BYTES): string {
    if (offset >= this.length) throw this.#binary.malformed("a name lies outside its table");
    const window = this.#data.subarray(offset, offset + maxBytes);
    const end = window.indexOf(0);
    return window.toString("utf8", 0, end === -1 ? window.length : end);
  }

  /** The table's whole rows of `size` bytes. */
  *rows(size: number): Generator<Bytes> {
    for (let offset = 0; offset + size <= this.length; offset += size) {
      yield new Bytes(this.#binary, this.#data.subarray(offset, offset + size));
    }
  }
}

/** An open binary. It is read by position, since a library can take hundreds of megabytes. */
export class BinaryFile {
  /** The format's reader sets these from the header. */
  is64Bit = true;
  isLittleEndian = true;
  readonly #file: string;
  readonly #format: string;
  readonly #descriptor: number;
  readonly #size: number;

  constructor(file: string, format: string, descriptor: number) {
    this.#file = file;
    this.#format = format;
    this.#descriptor = descriptor;
    this.#size = fstatSync(descriptor).size;
  }

  /** The first bytes, which tell the format. A short file is padded with zeros. */
  start(length: number): Buffer {
    const data = Buffer.alloc(length);
    readSync(this.#descriptor, data, 0, length, 0);
    return data;
  }

  read(offset: number, length: number): Bytes {
    if (offset + length > this.#size) throw this.malformed("it is cut short");
    if (length > LIMITS.elfTableBytes) throw this.malformed("a table is implausibly large");
    const data = Buffer.alloc(length);
    readSync(this.#descriptor, data, 0, length, offset);
    return new Bytes(this, data);
  }

  string(offset: number): string {
    const length = Math.max(1, Math.min(MAX_NAME_BYTES, this.#size - offset));
    return this.read(offset, length).string(0);
  }

  malformed(reason: string): DynametaError {
    return new DynametaError(`cannot read this ${this.#format} file: ${reason}`, {
      location: { file: this.#file },
      help: 'build it again; `auditwheel = "skip"` packs it unchecked',
    });
  }
}

export function readBinary<T>(file: string, format: string, read: (binary: BinaryFile) => T): T {
  const descriptor = openSync(file, "r");
  try {
    return read(new BinaryFile(file, format, descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** What ELF, Mach-O and PE files all say of themselves. */
export interface BinaryFacts {
  /** As Linux wheel tags spell it; `undefined` for a processor that has no portable tag. */
  readonly arch: string | undefined;
  /** The shared libraries that it needs. */
  readonly libraries: readonly string[];
  /** The exported functions through which Python starts a module. */
  readonly moduleInitializers: readonly string[];
}

export function isModuleInitializer(symbol: string): boolean {
  return /^Py(Init|ModExport)U?_/.test(symbol);
}
