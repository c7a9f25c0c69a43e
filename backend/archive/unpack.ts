import {
  closeSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  realpathSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { codeOf, DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { isInside } from "../../core/files/paths.ts";
import { withTemporaryDirectory, writeError } from "../cleanup.ts";
import { checkTotals, type Member, memberPath, unsafeMember } from "./member.ts";

/** The members of an sdist, which is a zip file or a tar.gz by its name. */
export async function* sdistMembers(archive: string): AsyncGenerator<Member> {
  if (!/\.zip$/i.test(archive)) return yield* (await import("./read-tar.ts")).readTar(archive);
  const { readZip } = await import("./read-zip.ts");
  let bytes = 0;
  for await (const { size } of readZip(archive)) {
    bytes += size;
    checkTotals(archive, 0, bytes);
  }
  yield* readZip(archive);
}

/**
 * Unpacks an sdist for as long as `action` runs, and gives it the sdist's top directory. The files
 * are dated now: cargo would take old ones for unchanged.
 */
export function withUnpacked<T>(archive: string, action: (top: string) => Promise<T>): Promise<T> {
  return withTemporaryDirectory(async (directory) => action(await unpack(archive, directory)));
}

/** Links are made last, so that nothing is ever written through one. */
async function unpack(archive: string, directory: string): Promise<string> {
  const links: Link[] = [];
  const placing = async (
    member: Link,
    action: (path: string) => Promise<void> | void,
  ): Promise<void> => {
    try {
      await action(join(directory, member.path));
    } catch (error) {
      const isTaken = ["EEXIST", "ENOTDIR"].includes(codeOf(error) ?? "");
      throw isTaken
        ? unsafeMember(archive, member.path, "another member is in its place")
        : writeError(error, join(directory, member.path));
    }
  };
  for await (const member of sdistMembers(archive)) {
    const { path, type, linkTarget } = member;
    await placing(member, async (file) => {
      mkdirSync(type === "directory" ? file : dirname(file), { recursive: true });
      if (type === "file") await writeMember(member, file);
    });
    if (type === "symlink" || type === "hardlink") links.push({ path, type, linkTarget });
  }
  const top = soleDirectory(archive, directory);
  for (const link of links.filter(({ type }) => type === "hardlink")) {
    await placing(link, (path) =>
      linkSync(join(directory, memberPath(archive, link.linkTarget)), path),
    );
  }
  const symlinks = links.filter(({ type }) => type === "symlink");
  const requireInside = (link: Link, target: string): void => {
    if (isInside(top, target) && !isAbsolute(link.linkTarget)) return;
    throw unsafeMember(archive, link.path, "it is a link that leads out of the archive");
  };
  for (const link of symlinks) {
    requireInside(link, resolve(directory, dirname(link.path), link.linkTarget));
    await placing(link, (path) => symlinkSync(link.linkTarget, path));
  }
  // One link can change where another leads, so they are followed only once all are there.
  for (const link of symlinks) requireInside(link, followOrRemove(join(directory, link.path)));
  return top;
}

type Link = Pick<Member, "path" | "type" | "linkTarget">;

async function writeMember(member: Member, file: string): Promise<void> {
  const descriptor = openSync(file, "wx", member.executable ? 0o755 : 0o644);
  try {
    for await (const chunk of member.chunks()) writeFileSync(descriptor, chunk);
  } finally {
    closeSync(descriptor);
  }
}

/** Where a dangling link would lead cannot be checked, and nothing needs it. */
function followOrRemove(link: string): string {
  try {
    return realpathSync.native(link);
  } catch {
    unlinkSync(link);
    return link;
  }
}

function soleDirectory(archive: string, directory: string): string {
  const [top, ...others] = readdirSync(directory, { withFileTypes: true });
  if (top?.isDirectory() && others.length === 0) return join(directory, top.name);
  throw new DynametaError(`${quote(basename(archive))} is not an sdist`, {
    location: { file: archive },
    help: "an sdist holds one directory, `name-version/`, with everything else inside it",
  });
}
