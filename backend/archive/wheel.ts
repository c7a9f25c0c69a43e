import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { Environment } from "../../core/resolve/provider.ts";
import { replaceFile, withTemporarySibling } from "../cleanup.ts";
import { type Compression, USUAL_COMPRESSION } from "./compression.ts";
import { type Content, openContent } from "./content.ts";
import { BLOCK_BYTES, DeflateQueue } from "./deflate.ts";
import { archiveTime, type Entry } from "./entry.ts";
import { type Output, writeOutput } from "./output.ts";
import { checkEntries } from "./paths.ts";
import { SMALL_BYTES, SmallFilePacker } from "./small-file.ts";
import { centralHeader, dosTime, endRecords, localHeader, type ZipMember } from "./zip-headers.ts";

export interface WheelOptions {
  /** The name of the .dist-info directory, which goes last and gets RECORD. */
  readonly distInfo: string;
  readonly environment: Environment;
  readonly compression?: Compression | undefined;
  /** The Python that compresses with bzip2 or zstd. */
  readonly python?: string | undefined;
}

export async function writeWheel(
  path: string,
  entries: readonly Entry[],
  options: WheelOptions,
): Promise<void> {
  const { compression = USUAL_COMPRESSION } = options;
  if (["deflated", "stored"].includes(compression.method)) {
    return writeZip(path, entries, compression, options);
  }
  const { recompress } = await import("./recompress.ts");
  await withTemporarySibling(path, async (stored) => {
    await writeZip(stored, entries, { method: "stored", level: 0 }, options);
    await replaceFile(path, (temporary) => recompress(stored, temporary, compression, options));
  });
}

async function writeZip(
  path: string,
  entries: readonly Entry[],
  compression: Compression,
  { distInfo, environment }: WheelOptions,
): Promise<void> {
  const time = dosTime(archiveTime(environment));
  const record: Entry = { path: `${distInfo}/RECORD`, content: { data: "" } };
  const checked = checkEntries([record, ...entries]).filter((entry) => entry !== record);
  const isMetadata = (entry: Entry): boolean => entry.path.startsWith(`${distInfo}/`);
  const ordered = [...checked.filter((entry) => !isMetadata(entry)), ...checked.filter(isMetadata)];
  await writeOutput(path, async (output) => {
    const zip = new ZipWriter(output, time, compression);
    let rows = "";
    for (const entry of ordered) {
      const { digest, size } = await zip.add(entry);
      rows += `${csvField(entry.path)},sha256=${digest},${size}\n`;
    }
    await zip.add({ ...record, content: { data: `${rows}${csvField(record.path)},,\n` } });
    await zip.finish();
  });
}

function csvField(text: string): string {
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

class ZipWriter {
  readonly #output: Output;
  readonly #time: number;
  readonly #isStored: boolean;
  readonly #queue: DeflateQueue;
  readonly #small: SmallFilePacker;
  readonly #members: ZipMember[] = [];

  constructor(output: Output, time: number, { method, level }: Compression) {
    this.#isStored = method === "stored";
    this.#queue = new DeflateQueue(level);
    this.#small = new SmallFilePacker(level);
    this.#output = output;
    this.#time = time;
  }

  /** Reads the entry once, for its hash, its CRC and its deflated form. */
  async add(entry: Entry): Promise<{ digest: string; size: number }> {
    const content = openContent(entry);
    const { size, mode } = content;
    const name = Buffer.from(entry.path);
    const [time, isStored] = [this.#time, this.#isStored];
    const member = { name, mode, size, time, isStored, offset: 0, crc: 0, compressedSize: 0 };
    this.#members.push(member);
    try {
      if (size >= SMALL_BYTES || isStored) {
        return { digest: await this.#addInBlocks(member, content), size };
      }
      const { digest, crc, deflated } = this.#small.pack(content);
      member.crc = crc;
      const write = (bytes: Buffer): void => this.#write(member, bytes, true, true);
      if (this.#queue.isEmpty) write(deflated);
      else await this.#queue.addDeflated(deflated, write);
      return { digest, size };
    } finally {
      content.close();
    }
  }

  /** The hash and the CRC are taken here, while threads deflate. */
  async #addInBlocks(member: ZipMember, content: Content): Promise<string> {
    const hash = createHash("sha256");
    let previous: Buffer | undefined;
    for (let left = content.size; left > 0 || previous === undefined; ) {
      const bytes = Buffer.allocUnsafe(Math.min(left, BLOCK_BYTES));
      content.read(bytes);
      left -= bytes.length;
      hash.update(bytes);
      member.crc = crc32(bytes, member.crc);
      const [isFirst, isLast] = [previous === undefined, left === 0];
      const write = (packed: Buffer): void => this.#write(member, packed, isFirst, isLast);
      if (member.isStored) write(bytes);
      else await this.#queue.add({ bytes, previous, isLast }, write);
      previous = bytes;
    }
    return hash.digest("base64url");
  }

  /** The header of a file of several blocks is corrected at its end: no data descriptor. */
  #write(member: ZipMember, deflated: Buffer, isFirst: boolean, isLast: boolean): void {
    member.compressedSize += deflated.length;
    if (isFirst) {
      member.offset = this.#output.position;
      this.#output.write(localHeader(member));
    }
    this.#output.write(deflated);
    if (isLast && !isFirst) this.#output.overwrite(member.offset, localHeader(member));
  }

  async finish(): Promise<void> {
    await this.#queue.finish();
    const start = this.#output.position;
    for (const member of this.#members) this.#output.write(centralHeader(member));
    this.#output.write(endRecords(this.#members.length, start, this.#output.position));
  }
}
