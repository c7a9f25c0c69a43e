import { closeSync, createReadStream, fstatSync, openSync, readSync } from "node:fs";
import type { Readable } from "node:stream";
import { crc32 } from "node:zlib";
import {
  type Entry,
  fromRandomAccessReaderPromise,
  getFileNameLowLevel,
  RandomAccessReader,
  type ZipFile,
} from "yauzl";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { LIMITS, limitError } from "../../core/limits.ts";
import {
  bytesOf,
  checkTotals,
  damagedArchive,
  type Member,
  memberPath,
  unsafeMember,
} from "./member.ts";

const FORMAT_BITS = 0o170000;

/** Zip files made elsewhere than on Unix have no mode. */
const TYPES = new Map<number, Member["type"]>([
  [0, "file"],
  [0o100000, "file"],
  [0o040000, "directory"],
  [0o120000, "symlink"],
]);

/** yauzl reads each header in two steps, and its own reader sends each to the thread pool. */
class DirectReader extends RandomAccessReader {
  readonly #path: string;
  readonly descriptor: number;

  constructor(path: string) {
    super();
    this.#path = path;
    this.descriptor = openSync(path, "r");
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, count?: number) => void,
  ): void {
    try {
      const count = readSync(this.descriptor, buffer, offset, length, position);
      queueMicrotask(() => done(null, count));
    } catch (error) {
      queueMicrotask(() => done(error as Error));
    }
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return createReadStream(this.#path, { start, end: end - 1 });
  }
}

/** The members of a zip file. Nothing is inflated until a member's content is asked for. */
export async function* readZip(archive: string): AsyncGenerator<Member> {
  let reader: DirectReader | undefined;
  try {
    reader = new DirectReader(archive);
    const { size } = fstatSync(reader.descriptor);
    const options = { autoClose: false, decodeStrings: false };
    const zip = await fromRandomAccessReaderPromise(reader, size, options);
    checkTotals(archive, zip.entryCount, 0);
    for await (const entry of zip.eachEntry()) {
      const member = decode(archive, zip, entry);
      if (member.path === "") continue;
      yield member.type === "symlink"
        ? { ...member, linkTarget: String(await bytesOf(member)) }
        : member;
    }
  } catch (error) {
    throw damagedArchive(archive, error);
  } finally {
    if (reader !== undefined) closeSync(reader.descriptor);
  }
}

function decode(archive: string, zip: ZipFile, entry: Entry): Member {
  const name = getFileNameLowLevel(
    entry.generalPurposeBitFlag,
    entry.fileNameRaw,
    entry.extraFields,
    true,
  );
  const mode = entry.externalFileAttributes >>> 16;
  const type = name.endsWith("/") ? "directory" : TYPES.get(mode & FORMAT_BITS);
  if (type === undefined)
    throw unsafeMember(archive, name, "it is not a file, a directory or a link");
  if (type === "symlink" && entry.uncompressedSize > LIMITS.linkBytes) {
    throw limitError(`the length of the link ${quote(name)}`, LIMITS.linkBytes, { file: archive });
  }
  return {
    path: memberPath(archive, name),
    type,
    size: entry.uncompressedSize,
    executable: (mode & 0o100) !== 0,
    linkTarget: "",
    chunks: () => checkedChunks(archive, zip, entry),
  };
}

/** yauzl holds a member to its declared size, but does not look at its CRC. */
async function* checkedChunks(archive: string, zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  let crc = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      crc = crc32(chunk, crc);
      yield chunk;
    }
  } catch (error) {
    throw damagedArchive(archive, error);
  }
  if (crc !== entry.crc32) throw damagedArchive(archive, "a member has the wrong checksum");
}
