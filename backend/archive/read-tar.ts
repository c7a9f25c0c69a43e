import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { Header } from "tar/header";
import { Pax } from "tar/pax";
import { LIMITS, limitError } from "../../core/limits.ts";
import { checkTotals, damagedArchive, type Member, memberPath, unsafeMember } from "./member.ts";

const RECORD_BYTES = 512;
const CHUNK_BYTES = 1024 * 1024;

/** Type flags of the records that say more about the next member, or about all. */
const EXTENSIONS = "xXgLK";

/** Type flags of links and directories, whose size field means nothing. */
const EMPTY = "125";

const TYPES: Readonly<Record<string, Member["type"]>> = {
  File: "file",
  OldFile: "file",
  ContiguousFile: "file",
  Directory: "directory",
  SymbolicLink: "symlink",
  Link: "hardlink",
};

export interface TarMember extends Member {
  /** The records before the content, as they stand: any extended headers, then the member's own. */
  readonly headers: Buffer;
}

interface Extension {
  readonly flag: string;
  readonly record: Buffer;
  /** With its padding. */
  readonly body: Buffer;
  readonly text: string;
}

interface RawMember {
  readonly extensions: readonly Extension[];
  readonly record: Buffer;
  readonly size: number;
}

/**
 * The members of a tar.gz. A first pass looks at sizes alone, so that an archive past the limits
 * is refused before anything is done with it. Decoding whole headers would take too long for that.
 */
export async function* readTar(archive: string): AsyncGenerator<TarMember> {
  for await (const _member of rawMembers(new Inflated(archive)));
  const stream = new Inflated(archive);
  for await (const raw of rawMembers(stream)) {
    const member = decode(raw, stream);
    if (member.path !== "") yield member;
  }
}

function decode({ extensions, record, size }: RawMember, stream: Inflated): TarMember {
  const header = decodeHeader(record, stream);
  const extended = extensions.reduce(extend, undefined);
  if (size > 0 && size !== (extended?.size ?? header.size)) {
    throw damagedArchive(stream.archive, "a member has two sizes");
  }
  const name = extended?.path ?? header.path ?? "";
  const type = TYPES[header.type];
  if (type === undefined) {
    throw unsafeMember(stream.archive, name, "it is not a file, a directory or a link");
  }
  return {
    path: memberPath(stream.archive, name),
    // The header's own name may be the start of a longer one, cut off after a slash.
    type: record[156] === 0x30 && !name.endsWith("/") ? "file" : type,
    size,
    executable: ((header.mode ?? 0) & 0o100) !== 0,
    linkTarget: extended?.linkpath ?? header.linkpath ?? "",
    headers: Buffer.concat([...extensions.flatMap((each) => [each.record, each.body]), record]),
    chunks: () => stream.chunks(size),
  };
}

function decodeHeader(record: Buffer, stream: Inflated): Header {
  try {
    const header = new Header(record);
    if (!header.cksumValid) throw new Error("a tar header has the wrong checksum");
    return header;
  } catch (error) {
    throw damagedArchive(stream.archive, error);
  }
}

async function* rawMembers(stream: Inflated): AsyncGenerator<RawMember> {
  let extensions: Extension[] = [];
  let members = 0;
  try {
    for (let record = await stream.read(RECORD_BYTES); record.some(Boolean); ) {
      const flag = String.fromCharCode(record[156] ?? 0);
      const isExtension = EXTENSIONS.includes(flag);
      const size = EMPTY.includes(flag) ? 0 : sizeOf(record, isExtension ? [] : extensions, stream);
      const end = stream.position + Math.ceil(size / RECORD_BYTES) * RECORD_BYTES;
      // Any member may have one extended header. Further ones cost as much time as members do.
      if (!isExtension || extensions.length > 0) members++;
      checkTotals(stream.archive, members, end);
      if (isExtension) {
        if (size > LIMITS.tarHeaderBytes || extensions.length > 16) {
          throw limitError("an extended header", `${LIMITS.tarHeaderBytes / 1024} KiB`, {
            file: stream.archive,
          });
        }
        const body = await stream.read(end - stream.position);
        extensions.push({ flag, record, body, text: body.toString("utf8", 0, size) });
      } else {
        yield { extensions, record, size };
        extensions = [];
        if (end > stream.position) await stream.skip(end - stream.position);
      }
      record = await stream.read(RECORD_BYTES);
    }
    await stream.finish();
  } finally {
    stream.close();
  }
}

/** A quick reading, which `decode` checks against the full one. */
function sizeOf(record: Buffer, extensions: readonly Extension[], stream: Inflated): number {
  for (const { flag, text } of extensions) {
    const decimal = /^\d+ size=(\d+)$/m.exec(text)?.[1];
    if (decimal !== undefined && flag.toLowerCase() === "x") return Number(decimal);
  }
  const octal = /^ *([0-7]+)[ \0]*$/.exec(record.toString("latin1", 124, 136))?.[1];
  const size = octal ? Number.parseInt(octal, 8) : decodeHeader(record, stream).size;
  if (size !== undefined) return size;
  throw damagedArchive(stream.archive, "a tar header has no valid size");
}

function extend(extended: Pax | undefined, { flag, text }: Extension): Pax | undefined {
  if (flag === "g") return extended;
  const name = text.replace(/\0.*/s, "");
  if (flag === "L") return new Pax({ ...extended, path: name });
  if (flag === "K") return new Pax({ ...extended, linkpath: name });
  return Pax.parse(text, extended);
}

/** The bytes in a gzip file, pulled in order. */
class Inflated {
  readonly archive: string;
  position = 0;
  readonly #gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  readonly #iterator: AsyncIterator<Buffer> = this.#gunzip[Symbol.asyncIterator]();
  #chunk: Buffer = Buffer.alloc(0);
  #offset = 0;

  constructor(archive: string) {
    this.archive = archive;
    // A fault in either stream ends both, and comes out of the iterator.
    pipeline(createReadStream(archive), this.#gunzip, () => {});
  }

  async read(count: number): Promise<Buffer> {
    if (this.#offset + count <= this.#chunk.length) return this.#take(count);
    const chunks: Buffer[] = [];
    for await (const chunk of this.chunks(count)) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  async *chunks(count: number): AsyncGenerator<Buffer> {
    for (const end = this.position + count; this.position < end; ) {
      if (this.#offset === this.#chunk.length && !(await this.#refill())) {
        throw damagedArchive(this.archive, "it ends too early");
      }
      yield this.#take(Math.min(end - this.position, this.#chunk.length - this.#offset));
    }
  }

  async skip(count: number): Promise<void> {
    for await (const _chunk of this.chunks(count));
  }

  /** Reads on to the end, where gzip's checksum is. */
  async finish(): Promise<void> {
    while (await this.#refill()) {
      this.position += this.#chunk.length;
      checkTotals(this.archive, 0, this.position);
    }
  }

  close(): void {
    this.#gunzip.destroy();
  }

  #take(count: number): Buffer {
    this.position += count;
    this.#offset += count;
    return this.#chunk.subarray(this.#offset - count, this.#offset);
  }

  async #refill(): Promise<boolean> {
    const next = await this.#iterator.next().catch((error: unknown) => {
      throw damagedArchive(this.archive, error);
    });
    if (!next.done) [this.#chunk, this.#offset] = [next.value, 0];
    return !next.done;
  }
}
