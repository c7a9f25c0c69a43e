/** The records of a zip file, as PKWARE's APPNOTE lays them out. */

export interface ZipMember {
  readonly name: Buffer;
  readonly mode: number;
  readonly size: number;
  readonly isStored: boolean;
  /** From `dosTime`. */
  readonly time: number;
  offset: number;
  crc: number;
  compressedSize: number;
}

const MAX_16 = 0xffff;
const MAX_32 = 0xffff_ffff;

/** A local header is sized before its data is deflated, which can make the data a little larger. */
const ZIP64_SIZE = 0xf000_0000;

const VERSION_DEFLATE = 20;
const VERSION_ZIP64 = 45;
const MADE_ON_UNIX = 3 << 8;
const FLAG_UTF8 = 1 << 11;
const METHOD_STORE = 0;
const METHOD_DEFLATE = 8;
const REGULAR_FILE = 0o100000;
const NO_EXTRA = Buffer.alloc(0);

/** Date and time as zip stores them: from 1980 to 2107, with no zone, for which we take UTC. */
export function dosTime(seconds: number): number {
  const earliest = Date.UTC(1980, 0, 1);
  const latest = Date.UTC(2107, 11, 31, 23, 59, 58);
  const at = new Date(Math.min(Math.max(seconds * 1000, earliest), latest));
  const date =
    ((at.getUTCFullYear() - 1980) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate();
  const time = (at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1);
  return date * 2 ** 16 + time;
}

export function localHeader(member: ZipMember): Buffer {
  const extra = zip64Extra(largeSizes(member));
  const header = record(0x04034b50, 30, member.name, extra);
  writeSharedFields(header, 4, member, extra);
  return header;
}

export function centralHeader(member: ZipMember): Buffer {
  const largeOffset = member.offset >= MAX_32 ? [member.offset] : [];
  const extra = zip64Extra([...largeSizes(member), ...largeOffset]);
  const header = record(0x02014b50, 46, member.name, extra);
  header.writeUInt16LE(MADE_ON_UNIX | VERSION_ZIP64, 4);
  writeSharedFields(header, 6, member, extra);
  header.writeUInt32LE((REGULAR_FILE | member.mode) * 2 ** 16, 38);
  header.writeUInt32LE(Math.min(member.offset, MAX_32), 42);
  return header;
}

/** What follows a central directory of `count` headers that lies from `start` to `end`. */
export function endRecords(count: number, start: number, end: number): Buffer {
  const last = record(0x06054b50, 22);
  last.writeUInt16LE(Math.min(count, MAX_16), 8);
  last.writeUInt16LE(Math.min(count, MAX_16), 10);
  last.writeUInt32LE(Math.min(end - start, MAX_32), 12);
  last.writeUInt32LE(Math.min(start, MAX_32), 16);
  if (count < MAX_16 && end < MAX_32) return last;

  const large = record(0x06064b50, 24, longs([count, count, end - start, start]));
  large.writeBigUInt64LE(BigInt(large.length - 12), 4);
  large.writeUInt16LE(MADE_ON_UNIX | VERSION_ZIP64, 12);
  large.writeUInt16LE(VERSION_ZIP64, 14);
  const locator = record(0x07064b50, 20);
  locator.writeBigUInt64LE(BigInt(end), 8);
  locator.writeUInt32LE(1, 16);
  return Buffer.concat([large, locator, last]);
}

function record(signature: number, fixedBytes: number, ...rest: Buffer[]): Buffer {
  const bytes = Buffer.allocUnsafe(rest.reduce((sum, part) => sum + part.length, fixedBytes));
  bytes.fill(0).writeUInt32LE(signature, 0);
  let at = fixedBytes;
  for (const part of rest) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

function writeSharedFields(header: Buffer, start: number, member: ZipMember, extra: Buffer): void {
  const isLarge = member.size >= ZIP64_SIZE;
  let at = header.writeUInt16LE(extra.length > 0 ? VERSION_ZIP64 : VERSION_DEFLATE, start);
  at = header.writeUInt16LE(FLAG_UTF8, at);
  at = header.writeUInt16LE(member.isStored ? METHOD_STORE : METHOD_DEFLATE, at);
  at = header.writeUInt32LE(member.time, at);
  at = header.writeUInt32LE(member.crc, at);
  at = header.writeUInt32LE(isLarge ? MAX_32 : member.compressedSize, at);
  at = header.writeUInt32LE(isLarge ? MAX_32 : member.size, at);
  at = header.writeUInt16LE(member.name.length, at);
  header.writeUInt16LE(extra.length, at);
}

function largeSizes(member: ZipMember): number[] {
  return member.size >= ZIP64_SIZE ? [member.size, member.compressedSize] : [];
}

function zip64Extra(values: readonly number[]): Buffer {
  if (values.length === 0) return NO_EXTRA;
  const body = longs(values);
  return Buffer.concat([Buffer.from([1, 0, body.length, 0]), body]);
}

function longs(values: readonly number[]): Buffer {
  const bytes = Buffer.allocUnsafe(8 * values.length);
  for (const [index, value] of values.entries()) bytes.writeBigUInt64LE(BigInt(value), 8 * index);
  return bytes;
}
