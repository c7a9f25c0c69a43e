import { fstatSync, readSync } from "node:fs";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { LIMITS } from "../../core/limits.ts";

/** Longer names are cut, so that many entries sharing one long name cost linear time. */
const MAX_NAME_BYTES = 256;

export function malformed(file: string, reason: string): DynametaError {
  return new DynametaError(`cannot read this ELF file: ${reason}`, {
    location: { file },
    help: 'build it again; `auditwheel = "skip"` packs it unchecked',
  });
}

/** A part of an ELF file, read in that file's byte order and word size. */
export class Bytes {
  readonly #elf: ElfFile;
  readonly #data: Buffer;

  constructor(elf: ElfFile, data: Buffer) {
    this.#elf = elf;
    this.#data = data;
  }

  get length(): number {
    return this.#data.length;
  }

  /** The unsigned integer of `size` bytes at `offset`. Past 2^53 it is approximate. */
  integer(offset: number, size: 1 | 2 | 4 | 8): number {
    if (offset + size > this.length) throw malformed(this.#elf.file, "a table is cut short");
    const { isLittleEndian } = this.#elf;
    if (size < 8) return this.#data[isLittleEndian ? "readUIntLE" : "readUIntBE"](offset, size);
    return Number(this.#data[isLittleEndian ? "readBigUInt64LE" : "readBigUInt64BE"](offset));
  }

  /** An address or size, which stands at `offset32` in 32-bit files and `offset64` in others. */
  word(offset32: number, offset64: number): number {
    return this.#elf.is64Bit ? this.integer(offset64, 8) : this.integer(offset32, 4);
  }

  string(offset: number, maxBytes = MAX_NAME_BYTES): string {
    if (offset >= this.length) throw malformed(this.#elf.file, "a name lies outside its table");
    const window = this.#data.subarray(offset, offset + maxBytes);
    const end = window.indexOf(0);
    return window.toString("utf8", 0, end === -1 ? window.length : end);
  }

  /** The table's whole rows of `size` bytes. */
  *rows(size: number): Generator<Bytes> {
    for (let offset = 0; offset + size <= this.length; offset += size) {
      yield new Bytes(this.#elf, this.#data.subarray(offset, offset + size));
    }
  }
}

/** An open ELF file. It is read by position, since a library can take hundreds of megabytes. */
export class ElfFile {
  readonly file: string;
  readonly is64Bit: boolean;
  readonly isLittleEndian: boolean;
  readonly #descriptor: number;
  readonly #size: number;

  /** `undefined` if the file is of another kind. */
  static open(file: string, descriptor: number): ElfFile | undefined {
    const identity = Buffer.alloc(6);
    readSync(descriptor, identity, 0, identity.length, 0);
    if (identity.toString("latin1", 0, 4) !== "\x7fELF") return undefined;
    if (![identity[4], identity[5]].every((value) => value === 1 || value === 2)) {
      throw malformed(file, "its word size or byte order is unknown");
    }
    return new ElfFile(file, descriptor, identity);
  }

  private constructor(file: string, descriptor: number, identity: Buffer) {
    this.file = file;
    this.is64Bit = identity[4] === 2;
    this.isLittleEndian = identity[5] === 1;
    this.#descriptor = descriptor;
    this.#size = fstatSync(descriptor).size;
  }

  read(offset: number, length: number): Bytes {
    if (offset + length > this.#size) throw malformed(this.file, "it is cut short");
    if (length > LIMITS.elfTableBytes) throw malformed(this.file, "a table is implausibly large");
    const data = Buffer.alloc(length);
    readSync(this.#descriptor, data, 0, length, offset);
    return new Bytes(this, data);
  }
}
