import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import test from "ava";
import { Header } from "tar/header";
import { writeTarball } from "../../../backend/archive/tar.ts";
import { withUnpacked } from "../../../backend/archive/unpack.ts";
import { endRecords } from "../../../backend/archive/zip-headers.ts";
import { LIMITS } from "../../../core/limits.ts";
import { filesBelow, foreignArchives, refusalOf } from "../../support/archives.ts";
import { scratchDirectory } from "../../support/project.ts";

const LONG = `top/${"é".repeat(60)}/${"x".repeat(120)}.py`;
const file = (name, text = "text") => ({ name, text });
const symlink = (name, link) => ({ name, link, type: "SYMTYPE" });
const hardlink = (name, link) => ({ name, link, type: "LNKTYPE" });

const ORDINARY = [
  symlink("top/link", LONG.slice("top/".length)),
  symlink("top/dangling", "missing"),
  file(LONG, "long"),
  { ...file("./top/tool"), mode: 0o4755 },
];

const UNSAFE = {
  "parent.tar.gz": [[file("top/../../x")], /leads out of the archive/],
  "parent.zip": [[file("top/../../x")], /leads out of the archive/],
  "backslash.zip": [[file("top\\..\\..\\x")], /leads out of the archive/],
  "absolute.tar.gz": [[file("/top/x")], /absolute/],
  "device.tar.gz": [[{ name: "top/x", type: "CHRTYPE" }], /not a file, a directory or a link/],
  "pipe.tar.gz": [[{ name: "top/x", type: "FIFOTYPE" }], /not a file, a directory or a link/],
  "link.tar.gz": [[symlink("top/x", "../..")], /link that leads out/],
  "link.zip": [[symlink("top/x", "../..")], /link that leads out/],
  "long-link.zip": [[symlink("top/x", "a".repeat(5000))], /length of the link .* past the limit/],
  "chain.tar.gz": [
    [symlink("top/x", "a/up/../.."), symlink("top/a/up", "..")],
    /link that leads out/,
  ],
  "through.tar.gz": [
    [file("top/d/a"), symlink("top/x", "d"), file("top/x/b")],
    /another member is in its place/,
  ],
  "hard.tar.gz": [[hardlink("top/x", "../x")], /leads out of the archive/],
  "twice.tar.gz": [[file("top/x"), file("top/x")], /another member is in its place/],
  "flat.tar.gz": [[file("a/x"), file("b/x")], /is not an sdist/],
};

const archives = foreignArchives({
  "pax.tar.gz": [{ name: ".", type: "DIRTYPE" }, { name: "top", type: "DIRTYPE" }, ...ORDINARY],
  "gnu.tar.gz": ORDINARY,
  "plain.zip": ORDINARY,
  "hardlink.tar.gz": [file("top/a"), hardlink("top/b", "top/a")],
  ...Object.fromEntries(Object.entries(UNSAFE).map(([name, [members]]) => [name, members])),
});

const refusal = (archive) => refusalOf(() => withUnpacked(archive, async () => {}));

function saved(name, bytes) {
  const path = join(scratchDirectory(), name);
  writeFileSync(path, bytes);
  return path;
}

for (const name of ["pax.tar.gz", "gnu.tar.gz", "plain.zip"]) {
  test(`${name} is unpacked with its long names and links, and then removed`, async (t) => {
    const unpacked = await withUnpacked(archives[name], async (top) => {
      t.deepEqual(filesBelow(top), ["link", "tool", LONG.slice("top/".length)]);
      t.is(readFileSync(join(top, "link"), "utf8"), "long");
      t.is(statSync(join(top, "tool")).mode & 0o7100, 0o100);
      t.true(Date.now() - statSync(join(top, "tool")).mtimeMs < 3_600_000);
      return top;
    });
    t.false(existsSync(unpacked));
  });
}

test("a hard link gets its target's content", async (t) => {
  t.is(
    await withUnpacked(archives["hardlink.tar.gz"], async (top) =>
      readFileSync(join(top, "b"), "utf8"),
    ),
    "text",
  );
});

test("our own archives unpack, with files that span the reader's chunks", async (t) => {
  const archive = join(scratchDirectory(), "a.tar.gz");
  const files = { [`${"d".repeat(95)}/x`]: "abc".repeat(900_000), empty: "", last: "end" };
  const entries = Object.entries(files).map(([path, data]) => ({
    path: `top/${path}`,
    content: { data },
  }));
  await writeTarball(archive, entries, { environment: {} });
  const read = (top) =>
    filesBelow(top).map((path) => [path, readFileSync(join(top, path), "utf8")]);
  t.deepEqual(await withUnpacked(archive, async (top) => Object.fromEntries(read(top))), files);
});

for (const [name, [, message]] of Object.entries(UNSAFE)) {
  test(`${name} is refused`, async (t) => {
    t.regex(await refusal(archives[name]), message);
  });
}

test("a damaged archive is an error that names it", async (t) => {
  const [tarball, zip] = [archives["gnu.tar.gz"], archives["plain.zip"]].map((path) =>
    readFileSync(path),
  );
  const flipped = (bytes, at) =>
    Buffer.from(bytes.map((byte, index) => (index === at ? byte ^ 1 : byte)));
  const tar = gunzipSync(tarball);
  for (const [name, bytes] of Object.entries({
    "empty.tar.gz": "",
    "text.tar.gz": "<html>",
    "cut.tar.gz": tarball.subarray(0, -30),
    "crc.tar.gz": flipped(tarball, tarball.length - 6),
    "short.tar.gz": gzipSync(tar.subarray(0, 1500)),
    "header.tar.gz": gzipSync(flipped(tar, tar.indexOf("top/tool"))),
    "text.zip": "<html>",
    "crc.zip": flipped(zip, zip.indexOf("long")),
  })) {
    t.regex(await refusal(saved(name, bytes)), new RegExp(`cannot read the archive \`${name}\``));
  }
});

function header(size, type = "File") {
  const block = Buffer.alloc(512);
  new Header({ path: "top/x", type, size }).encode(block);
  return block;
}

test("an archive past a limit is refused before it is unpacked", async (t) => {
  // The members have one name, so unpacking even two would give another error.
  const thousand = gzipSync(Buffer.concat(Array(1000).fill(header(0))));
  const many = Buffer.concat(Array(LIMITS.archiveMembers / 1000 + 1).fill(thousand));
  t.regex(await refusal(saved("many.tar.gz", many)), /number of members is past the limit/);
  const large = gzipSync(Buffer.concat([header(0), header(0), header(LIMITS.unpackedBytes)]));
  t.regex(await refusal(saved("large.tar.gz", large)), /unpacked size is past the limit/);
  const extended = gzipSync(header(2 ** 30, "ExtendedHeader"));
  t.regex(await refusal(saved("pax.tar.gz", extended)), /extended header is past the limit/);

  const manyInZip = endRecords(LIMITS.archiveMembers + 1, 0, 0);
  t.regex(await refusal(saved("many.zip", manyInZip)), /number of members is past the limit/);
  const zip = readFileSync(archives["plain.zip"]);
  const central = zip.lastIndexOf("PK\x01\x02");
  zip.writeUInt16LE(8, central + 10);
  zip.writeUInt32LE(LIMITS.unpackedBytes, central + 24);
  t.regex(await refusal(saved("large.zip", zip)), /unpacked size is past the limit/);
});
