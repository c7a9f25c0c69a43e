import { readFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../core/files/paths.ts";

export interface IndexEntry {
  /** With `/`, from the directory that was asked about. */
  readonly path: string;
  readonly mode: number;
}

const HEADER_BYTES = 12;
const HASH_BYTES = 20;
const MODE_AT = 24;
const FLAGS_AT = 60;
const HAS_MORE_FLAGS = 0x4000;
const NAME_LENGTH = 0xfff;

/**
 * The tracked files below `prefix`, from `.git/index` in its usual form (versions 2 and 3, SHA-1).
 * Starting git takes a tenth of a small build. For any other form this gives `undefined`.
 */
export function readIndex(workTree: string, prefix: string): IndexEntry[] | undefined {
  return attempt(() => entriesIn(readFileSync(join(workTree, ".git", "index")), prefix));
}

function entriesIn(index: Buffer, prefix: string): IndexEntry[] | undefined {
  const version = index.readUInt32BE(4);
  if (index.toString("latin1", 0, 4) !== "DIRC" || (version !== 2 && version !== 3))
    return undefined;
  const entries: IndexEntry[] = [];
  let at = HEADER_BYTES;
  for (let left = index.readUInt32BE(8); left > 0; left--) {
    const flags = index.readUInt16BE(at + FLAGS_AT);
    const start = at + FLAGS_AT + (flags & HAS_MORE_FLAGS ? 4 : 2);
    const end = index.indexOf(0, start);
    if (end - start !== (flags & NAME_LENGTH)) return undefined;
    const path = index.toString("utf8", start, end);
    if (path.startsWith(prefix)) {
      entries.push({ path: path.slice(prefix.length), mode: index.readUInt32BE(at + MODE_AT) });
    }
    // An entry is padded with one to eight null bytes, to a multiple of eight.
    at += (end - at + 8) & ~7;
  }
  // An extension with a small letter changes what the entries mean: a split or a sparse index.
  for (; at < index.length - HASH_BYTES; at += 8 + index.readUInt32BE(at + 4)) {
    if (!/^[A-Z]/.test(index.toString("latin1", at, at + 1))) return undefined;
  }
  return at === index.length - HASH_BYTES ? entries : undefined;
}
