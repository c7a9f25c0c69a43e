import type { Environment } from "../../core/resolve/provider.ts";
import { openContent } from "./content.ts";
import { BLOCK_BYTES } from "./deflate.ts";
import { archiveTime, type Entry } from "./entry.ts";
import { writeGzip } from "./gzip.ts";
import { checkEntries } from "./paths.ts";

const RECORD_BYTES = 512;
const NAME_BYTES = 100;
const MAX_SIZE = 8 ** 11 - 1;

interface Header {
  readonly path: string;
  readonly size: number;
  readonly mode: number;
  readonly time: number;
}

/** Writes a pax tar.gz of regular files, owned by nobody in particular. */
export async function writeTarball(
  path: string,
  entries: readonly Entry[],
  options: { readonly environment: Environment },
): Promise<void> {
  await writeGzip(path, tarChunks(checkEntries(entries), archiveTime(options.environment)));
}

function* tarChunks(entries: readonly Entry[], time: number): Generator<Uint8Array> {
  const scratch = Buffer.allocUnsafe(BLOCK_BYTES);
  for (const entry of entries) {
    const content = openContent(entry);
    try {
      yield* headerChunks({ path: entry.path, size: content.size, mode: content.mode, time });
      for (let left = content.size; left > 0; left -= BLOCK_BYTES) {
        const chunk = scratch.subarray(0, Math.min(left, BLOCK_BYTES));
        content.read(chunk);
        yield chunk;
      }
      yield padding(content.size);
    } finally {
      content.close();
    }
  }
  yield Buffer.alloc(2 * RECORD_BYTES);
}

/** What a ustar header has no room for goes into an extended header before it. */
function* headerChunks(header: Header): Generator<Uint8Array> {
  const path = header.path.replace(/[^ -~]/gu, "_").slice(0, NAME_BYTES);
  const size = header.size > MAX_SIZE ? 0 : header.size;
  let records = "";
  if (path !== header.path) records += paxRecord("path", header.path);
  if (size !== header.size) records += paxRecord("size", String(header.size));
  if (records !== "") {
    const body = Buffer.from(records);
    yield ustarHeader({ ...header, path: "././@PaxHeader", size: body.length }, "x");
    yield body;
    yield padding(body.length);
  }
  // Old readers take a name that ends in a slash for a directory.
  yield ustarHeader({ ...header, path: path.replace(/\/$/, "_"), size }, "0");
}

/** A record starts with its own length, the digits of that length included. */
function paxRecord(key: string, value: string): string {
  const rest = ` ${key}=${value}\n`;
  const bytes = Buffer.byteLength(rest);
  const digits = String(bytes + String(bytes).length).length;
  return `${bytes + digits}${rest}`;
}

function ustarHeader({ path, size, mode, time }: Header, type: "0" | "x"): Buffer {
  const octal = (value: number, digits: number): string =>
    `${value.toString(8).padStart(digits, "0")}\0`;
  const [owner, blankChecksum] = [octal(0, 7), " ".repeat(8)];
  const header = Buffer.allocUnsafe(RECORD_BYTES).fill(0);
  header.write(path, 0, "latin1");
  const fields = [octal(mode, 7), owner, owner, octal(size, 11), octal(time, 11), blankChecksum];
  header.write(fields.join("") + type, NAME_BYTES, "latin1");
  header.write("ustar\u000000", 257, "latin1");
  let checksum = 0;
  for (let index = 0; index < RECORD_BYTES; index++) checksum += header[index] ?? 0;
  header.write(octal(checksum, 6), 148, "latin1");
  return header;
}

function padding(size: number): Buffer {
  return Buffer.allocUnsafe((RECORD_BYTES - (size % RECORD_BYTES)) % RECORD_BYTES).fill(0);
}
