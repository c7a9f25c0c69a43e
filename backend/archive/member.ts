import { basename } from "node:path";
import { DynametaError, messageOf, quote } from "../../core/diagnostics/diagnostic.ts";
import { LIMITS, limitError } from "../../core/limits.ts";
import { escapeFault } from "./paths.ts";

/** One member of an archive that is being read. Devices and pipes never get this far. */
export interface Member {
  /** Relative, `/`-separated and inside the archive, with no final slash. */
  readonly path: string;
  readonly type: "file" | "directory" | "symlink" | "hardlink";
  readonly size: number;
  readonly executable: boolean;
  /** Where a link leads, as the archive gives it: not yet checked. */
  readonly linkTarget: string;
  /** The content. It can be read once, and only before the next member is asked for. */
  chunks(): AsyncIterable<Buffer>;
}

/** All of a member that holds metadata, and so must be of modest size. */
export async function bytesOf(member: Member): Promise<Buffer> {
  if (member.size > LIMITS.fileBytes) {
    throw limitError(`the size of ${quote(member.path)}`, `${LIMITS.fileBytes / 2 ** 20} MiB`);
  }
  const chunks: Buffer[] = [];
  for await (const chunk of member.chunks()) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** `name` as a `Member`'s path. The archive's root itself gives `""`. */
export function memberPath(archive: string, name: string): string {
  const fault = name.includes("\0") ? "it holds a null byte" : escapeFault(name);
  if (fault !== undefined) throw unsafeMember(archive, name, fault);
  return name
    .split("/")
    .filter((part) => part !== "" && part !== ".")
    .join("/");
}

export function unsafeMember(archive: string, name: string, reason: string): DynametaError {
  return new DynametaError(`the member ${quote(name)} is not safe to unpack: ${reason}`, {
    location: { file: archive },
    help: "don't trust this archive; if it is yours, build it again",
  });
}

export function damagedArchive(archive: string, error: unknown): DynametaError {
  if (error instanceof DynametaError) return error;
  return new DynametaError(`cannot read the archive ${quote(basename(archive))}`, {
    location: { file: archive },
    notes: [messageOf(error)],
    help: "check the path; if the file is damaged, download or build it again",
  });
}

export function checkTotals(archive: string, members: number, bytes: number): void {
  if (members > LIMITS.archiveMembers) {
    throw limitError("the number of members", LIMITS.archiveMembers, { file: archive });
  }
  if (bytes > LIMITS.unpackedBytes) {
    throw limitError("the unpacked size", `${LIMITS.unpackedBytes / 2 ** 20} MiB`, {
      file: archive,
    });
  }
}
