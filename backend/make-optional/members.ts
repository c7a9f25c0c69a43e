/** Reads a few files of a tar.gz, and writes it again with other contents for them. */

import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { writeGzip } from "../archive/gzip.ts";
import { bytesOf } from "../archive/member.ts";
import { readTar, type TarMember } from "../archive/read-tar.ts";

const RECORD_BYTES = 512;
const SIZE_FIELD = 124;
const CHECKSUM_FIELD = 148;

/** Paths start below the archive's one top directory. */
export interface Contents {
  readonly top: string;
  readonly paths: ReadonlySet<string>;
  readonly files: ReadonlyMap<string, Buffer>;
}

export async function readContents(archive: string, wanted: readonly string[]): Promise<Contents> {
  const fault = (cause: string) =>
    new DynametaError(cause, {
      location: { file: archive },
      help: "give an sdist as a build backend makes it, such as with `python -m build --sdist`",
    });
  const paths = new Set<string>();
  const files = new Map<string, Buffer>();
  let top: string | undefined;
  for await (const member of readTar(archive)) {
    const [first, path] = splitTop(member);
    top ??= first;
    if (first !== top || (path === "" && member.type !== "directory")) {
      throw fault("the archive is no sdist: it does not hold one directory alone");
    }
    if (wanted.includes(path)) {
      if (member.type !== "file") throw fault(`${quote(path)} is a ${member.type}, not a file`);
      if (paths.has(path)) throw fault(`the archive holds ${quote(path)} twice`);
      files.set(path, await bytesOf(member));
    }
    paths.add(path);
  }
  if (top === undefined) throw fault("the archive is empty");
  return { top, paths, files };
}

/** Every other member is copied byte for byte, with its headers and in its place. */
export function writeWithReplacements(
  archive: string,
  output: string,
  replacements: ReadonlyMap<string, Buffer>,
): Promise<void> {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const member of readTar(archive)) {
      const replacement = replacements.get(splitTop(member)[1]);
      if (replacement === undefined) {
        yield member.headers;
        yield* member.chunks();
      } else {
        yield resized(member, replacement.length, archive);
        yield replacement;
      }
      const size = replacement?.length ?? member.size;
      yield Buffer.alloc((RECORD_BYTES - (size % RECORD_BYTES)) % RECORD_BYTES);
    }
    yield Buffer.alloc(2 * RECORD_BYTES);
  }
  return writeGzip(output, chunks());
}

function splitTop({ path }: TarMember): [top: string, rest: string] {
  const [top = "", ...rest] = path.split("/");
  return [top, rest.join("/")];
}

function resized(member: TarMember, size: number, archive: string): Buffer {
  const headers = Buffer.from(member.headers);
  if (/\d size=/.test(headers.toString("latin1", 0, headers.length - RECORD_BYTES))) {
    throw new DynametaError(`the size of ${quote(member.path)} is in an extended header`, {
      location: { file: archive },
      help: "pack the sdist again with another tool, such as Python's tarfile",
    });
  }
  const record = headers.subarray(-RECORD_BYTES);
  record.write(`${size.toString(8).padStart(11, "0")}\0`, SIZE_FIELD, "latin1");
  record.fill(" ", CHECKSUM_FIELD, CHECKSUM_FIELD + 8);
  const checksum = record.reduce((sum, byte) => sum + byte, 0);
  record.write(`${checksum.toString(8).padStart(6, "0")}\0`, CHECKSUM_FIELD, "latin1");
  return headers;
}
