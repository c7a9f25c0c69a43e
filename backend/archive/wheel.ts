import { createHash, hash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { Environment } from "../../core/resolve/provider.ts";
import { openContent } from "./content.ts";
import { BLOCK_BYTES, DeflateQueue } from "./deflate.ts";
import type { Entry } from "./entry.ts";
import { type Output, writeOutput } from "./output.ts";
import { checkEntries } from "./paths.ts";
import { archiveTime } from "./timestamp.ts";
import { centralHeader, dosTime, endRecords, localHeader, type ZipMember } from "./zip-headers.ts";

export interface WheelOptions {
  /** The name of the .dist-info directory, which goes last and gets RECORD. */
  readonly distInfo: string;
  readonly environment: Environment;
}

export async function writeWheel(
  path: string,
  entries: readonly Entry[],
  { distInfo, environment }: WheelOptions,
): Promise<void> {
  const time = dosTime(archiveTime(environment));
  const record: Entry = { path: `${distInfo}/RECORD`, content: { data: "" } };
  const checked = checkEntries([record, ...entries]).filter((entry) => entry !== record);
  const isMetadata = (entry: Entry): boolean => entry.path.startsWith(`${distInfo}/`);
  const ordered = [...checked.filter((entry) => !isMetadata(entry)), ...checked.filter(isMetadata)];
  await writeOutput(path, async (output) => {
    const zip = new ZipWriter(output, time);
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
  readonly #queue = new DeflateQueue();
  readonly #members: ZipMember[] = [];

  constructor(output: Output, time: number) {
    this.#output = output;
    this.#time = time;
  }

  /** Reads the entry once: its hash and CRC are taken here, while threads deflate it. */
  async add(entry: Entry): Promise<{ digest: string; size: number }> {
    const content = openContent(entry);
    const { size, mode } = content;
    const name = Buffer.from(entry.path);
    const member = { name, mode, size, time: this.#time, offset: 0, crc: 0, compressedSize: 0 };
    this.#members.push(member);
    // For a file of one block, making a hash object would cost more than hashing.
    const running = size > BLOCK_BYTES ? createHash("sha256") : undefined;
    let previous: Buffer | undefined;
    let left = size;
    try {
      do {
        const bytes = Buffer.allocUnsafe(Math.min(left, BLOCK_BYTES));
        content.read(bytes);
        left -= bytes.length;
        running?.update(bytes);
        member.crc = crc32(bytes, member.crc);
        const [isFirst, isLast] = [previous === undefined, left === 0];
        await this.#queue.add({ bytes, previous, isLast }, (deflated) =>
          this.#write(member, deflated, isFirst, isLast),
        );
        previous = bytes;
      } while (left > 0);
    } finally {
      content.close();
    }
    const digest = running?.digest("base64url") ?? hash("sha256", previous, "base64url");
    return { digest, size };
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
