import { crc32 } from "node:zlib";
import { type Entry, getFileNameLowLevel, openPromise, type ZipFile } from "yauzl";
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

/** The members of a zip file. Nothing is inflated until a member's content is asked for. */
export async function* readZip(archive: string): AsyncGenerator<Member> {
  let zip: ZipFile | undefined;
  try {
    zip = await openPromise(archive, { autoClose: false, decodeStrings: false });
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
    zip?.close();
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
