import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  closeSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { deflateRawSync } from "node:zlib";
import test from "ava";
import { compressionOf } from "../../../backend/archive/compression.ts";
import { BLOCK_BYTES } from "../../../backend/archive/deflate.ts";
import { writeDirectory, writeInPlace } from "../../../backend/archive/directory.ts";
import { writeTarball } from "../../../backend/archive/tar.ts";
import { writeWheel } from "../../../backend/archive/wheel.ts";
import {
  centralHeader,
  dosTime,
  endRecords,
  localHeader,
} from "../../../backend/archive/zip-headers.ts";
import { filesBelow, refusalOf } from "../../support/archives.ts";
import { dynameta, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { python } from "../../support/python.ts";

const OPTIONS = { distInfo: "demo-1.0.dist-info", environment: {} };

const entry = (path, data = "") => ({ path, content: { data } });
const sha256 = (data) => createHash("sha256").update(data).digest("base64url");
const noise = (size) => createHash("shake128", { outputLength: size }).update("seed").digest();
const prose = (size) => Buffer.from(noise(size).map((byte) => 97 + (byte % 7)));

async function writeBoth(entries, environment = {}) {
  const directory = scratchDirectory();
  const [wheel, tarball] = [join(directory, "a.whl"), join(directory, "a.tar.gz")];
  await writeWheel(wheel, entries, { ...OPTIONS, environment });
  await writeTarball(tarball, entries, { environment });
  return [wheel, tarball];
}

/** Each member as Python reads it: path, hash, mode and time. */
function readBoth(paths) {
  return python(
    `import base64, calendar, csv, hashlib, tarfile, zipfile
digest = lambda body: base64.urlsafe_b64encode(hashlib.sha256(body).digest()).decode().rstrip("=")
wheel, tarball = zipfile.ZipFile(data[0]), tarfile.open(data[1])
return {
    "wheel": [[i.filename, digest(wheel.read(i)), i.external_attr >> 16 & 0o777, calendar.timegm(i.date_time)] for i in wheel.infolist()],
    "record": list(csv.reader(wheel.read("demo-1.0.dist-info/RECORD").decode().splitlines())),
    "tarball": [[i.name, digest(tarball.extractfile(i).read()), i.mode, i.mtime] for i in tarball],
    "owners": list({(i.uid, i.gid, i.uname, i.gname) for i in tarball}),
}`,
    paths,
  );
}

test("Python reads back files of every size and name, and RECORD is true", async (t) => {
  const sizes = [
    0,
    1,
    511,
    512,
    16_383,
    16_384,
    200_000,
    BLOCK_BYTES,
    BLOCK_BYTES + 1,
    2 * BLOCK_BYTES,
  ];
  const files = new Map([
    ...sizes.map((size) => [`noise/${size}`, noise(size)]),
    ...sizes.map((size) => [`prose/${size}`, prose(size)]),
    // A pax record's length gains a digit at some of these, and the ustar name is cut at a slash.
    ...[88, 89, 90, 91, 100, 988, 989, 990].map((length) => [
      `é${"x".repeat(length)}`,
      Buffer.from("long"),
    ]),
    [`${"d".repeat(99)}/file`, Buffer.from("cut")],
    ['a, "quoted" 名前 🦀.py', Buffer.from("odd")],
  ]);
  const read = readBoth(await writeBoth([...files].map(([path, data]) => entry(path, data))));
  const paths = [...files.keys()].sort();
  const expected = paths.map((path) => [path, sha256(files.get(path)), 0o644, 1577836800]);
  t.deepEqual(read.tarball, expected);
  t.deepEqual(read.owners, [[0, 0, "", ""]]);
  t.deepEqual(read.wheel.slice(0, -1), expected);
  t.deepEqual(read.record, [
    ...paths.map((path) => [
      path,
      `sha256=${sha256(files.get(path))}`,
      `${files.get(path).length}`,
    ]),
    ["demo-1.0.dist-info/RECORD", "", ""],
  ]);
});

test("the local header of a file of several blocks is complete, for readers that stream", async (t) => {
  const [wheel] = await writeBoth([entry("big", prose(3 * BLOCK_BYTES))]);
  const bytes = readFileSync(wheel);
  const central = bytes.readUInt32LE(bytes.length - 6);
  t.deepEqual(bytes.subarray(4, 30), bytes.subarray(central + 6, central + 32));
});

test("a block refers back to the one before it", async (t) => {
  const data = Buffer.concat(Array(200).fill(noise(10_000)));
  const [wheel] = await writeBoth([entry("big", data)]);
  t.true(statSync(wheel).size < deflateRawSync(data).length + 10_000);
});

test("dist-info goes last, and a mode is only ever 644 or 755", async (t) => {
  const root = writeFiles(scratchDirectory(), { private: "", tool: "" });
  chmodSync(join(root, "private"), 0o600);
  chmodSync(join(root, "tool"), 0o4700);
  const read = readBoth(
    await writeBoth([
      entry("demo-1.0.dist-info/METADATA"),
      { path: "z/tool", content: { file: join(root, "tool") } },
      { path: "z/private", content: { file: join(root, "private") } },
      { path: "z/forced", content: { file: join(root, "private") }, executable: true },
    ]),
  );
  t.deepEqual(
    read.wheel.map(([path, , mode]) => `${path} ${mode.toString(8)}`),
    [
      "z/forced 755",
      "z/private 644",
      "z/tool 755",
      "demo-1.0.dist-info/METADATA 644",
      "demo-1.0.dist-info/RECORD 644",
    ],
  );
});

test("SOURCE_DATE_EPOCH dates the members, within what zip can say", async (t) => {
  for (const [epoch, inZip] of [
    [1700000000, 1700000000],
    [0, 315532800],
  ]) {
    const read = readBoth(await writeBoth([entry("a")], { SOURCE_DATE_EPOCH: `${epoch}` }));
    t.deepEqual([read.tarball[0][3], read.wheel[0][3]], [epoch, inZip]);
  }
  for (const SOURCE_DATE_EPOCH of ["yesterday", "-1", "1.5", "1700000000000"]) {
    t.regex(await refusalOf(() => writeBoth([], { SOURCE_DATE_EPOCH })), /is not a time/);
  }
});

test("more than 65,535 members need zip64", async (t) => {
  const wheel = join(scratchDirectory(), "a.whl");
  await writeWheel(
    wheel,
    Array.from({ length: 65_600 }, (_, index) => entry(`${index}`)),
    OPTIONS,
  );
  const bytes = readFileSync(wheel);
  t.is(bytes.readBigUInt64LE(bytes.lastIndexOf("PK\x06\x06") + 32), 65_601n);
  t.is(python("import zipfile\nreturn len(zipfile.ZipFile(data).infolist())", wheel), 65_601);
});

test("sizes and offsets past 4 GiB need zip64", (t) => {
  // The file is sparse: only the second member has data.
  const body = deflateRawSync("");
  const base = { mode: 0o644, time: dosTime(0), crc: 0 };
  const large = { ...base, name: Buffer.from("large"), size: 6e9, compressedSize: 5e9, offset: 0 };
  const offset = localHeader(large).length + 5e9;
  const late = { ...base, name: Buffer.from("late"), size: 0, compressedSize: body.length, offset };
  const start = offset + localHeader(late).length + body.length;
  const central = Buffer.concat([large, late].map(centralHeader));
  const tail = Buffer.concat([
    localHeader(late),
    body,
    central,
    endRecords(2, start, start + central.length),
  ]);
  const path = join(scratchDirectory(), "a.zip");
  writeFileSync(path, localHeader(large));
  truncateSync(path, offset);
  const descriptor = openSync(path, "a");
  writeSync(descriptor, tail);
  closeSync(descriptor);
  const read = python(
    `import zipfile
archive = zipfile.ZipFile(data)
return [[i.file_size, i.compress_size, i.header_offset] for i in archive.infolist()] + [archive.read("late").decode()]`,
    path,
  );
  t.deepEqual(read, [[6e9, 5e9, 0], [0, body.length, offset], ""]);
});

for (const [paths, message] of [
  [["a.py", "a.py"], /two files would be `a.py`/],
  [["pkg/A.py", "pkg/a.py"], /differ only in letter case/],
  [["caf\u00e9", "cafe\u0301"], /Unicode form/],
  [["pkg/Data", "pkg/data/deep/x"], /both a file and a folder/],
  [["demo-1.0.dist-info/RECORD"], /two files would be/],
  [["../x"], /leads out of the archive/],
  [["a/..\\..\\x"], /leads out of the archive/],
  [["/etc/x"], /absolute/],
  [["C:/x"], /absolute/],
  [["a\\b"], /backslash/],
  [["a//b"], /empty/],
  [["a\nb"], /control character/],
]) {
  test(`the paths ${JSON.stringify(paths)} are refused, and nothing is written`, async (t) => {
    const directory = scratchDirectory();
    const entries = paths.map((path, index) => entry(path, `text ${index}`));
    t.regex(await refusalOf(() => writeWheel(join(directory, "a.whl"), entries, OPTIONS)), message);
    t.deepEqual(readdirSync(directory), []);
  });
}

test("a source that cannot be read leaves the earlier archive as it was", async (t) => {
  const directory = writeFiles(scratchDirectory(), { "a.tar.gz": "earlier" });
  const pipe = join(scratchDirectory(), "pipe");
  execFileSync("mkfifo", [pipe]);
  for (const [file, message] of [
    [pipe, /not a regular file/],
    [`${pipe}.missing`, /cannot read/],
  ]) {
    const entries = [entry("a", noise(2 * BLOCK_BYTES)), { path: "b", content: { file } }];
    t.regex(
      await refusalOf(() => writeTarball(join(directory, "a.tar.gz"), entries, OPTIONS)),
      message,
    );
  }
  t.deepEqual(readdirSync(directory), ["a.tar.gz"]);
  t.is(readFileSync(join(directory, "a.tar.gz"), "utf8"), "earlier");
});

test("a directory is replaced whole", async (t) => {
  const root = writeFiles(scratchDirectory(), { "info/stale": "" });
  await writeDirectory(join(root, "info"), [
    entry("licenses/MIT", "text"),
    entry("licenses/MIT", "text"),
  ]);
  t.deepEqual(filesBelow(root), ["info/licenses/MIT"]);
  t.is(readFileSync(join(root, "info/licenses/MIT"), "utf8"), "text");
});

test("a file written in place leaves its old content to whoever has it open", async (t) => {
  const root = writeFiles(scratchDirectory(), { "pkg/native.so": "old", "pkg/other.py": "" });
  const descriptor = openSync(join(root, "pkg/native.so"), "r");
  await writeInPlace(root, [{ ...entry("pkg/native.so", "new"), executable: true }]);
  t.is(readFileSync(descriptor, "utf8"), "old");
  t.is(readFileSync(join(root, "pkg/native.so"), "utf8"), "new");
  t.truthy(statSync(join(root, "pkg/native.so")).mode & 0o100);
  t.deepEqual(filesBelow(root), ["pkg/native.so", "pkg/other.py"]);
});

test("each compression gives Python the same files, and a higher level a smaller wheel", async (t) => {
  const entries = [
    entry("empty"),
    entry("small", prose(900)),
    entry("big", prose(BLOCK_BYTES + 9)),
  ];
  const warnings = [];
  const written = async (method, level = undefined) => {
    const path = join(scratchDirectory(), "a.whl");
    const compression = compressionOf(method, level, (message) => warnings.push(message));
    await writeWheel(path, entries, { ...OPTIONS, environment: process.env, compression });
    const [methods, members] = python(
      `import zipfile, zlib
wheel = zipfile.ZipFile(data)
members = [[i.filename, zlib.crc32(wheel.read(i)), i.external_attr, i.date_time] for i in wheel.infolist()]
return [list({i.compress_type for i in wheel.infolist()}), members]`,
      path,
    );
    t.deepEqual(readdirSync(join(path, "..")), ["a.whl"]);
    return { methods, members, size: statSync(path).size };
  };
  const { members, size } = await written(undefined, "9");
  t.true((await written("deflated", "1")).size > size);
  t.like(await written("stored"), { methods: [0], members });
  t.deepEqual(warnings, []);
  t.like(await written("bzip2"), { methods: [12], members });
  t.regex(warnings.join(), /PyPI refuses/);
  for (const [method, level] of [
    ["deflated", "10"],
    ["stored", "1"],
    ["zstd", "x"],
  ]) {
    t.throws(() => compressionOf(method, level, t.fail), { message: /is not a level/ });
  }
});

test("`dynameta build` takes maturin's compression flags", (t) => {
  const cwd = makeProject({ files: { "demo.py": "" } });
  const build = (...flags) => dynameta(["build", "--wheel", ...flags], { cwd });
  const methodsOf = ({ stdout }) =>
    python(
      "import zipfile\nreturn list({i.compress_type for i in zipfile.ZipFile(data).infolist()})",
      stdout.trim(),
    );
  t.deepEqual(methodsOf(build("--compression-method", "stored")), [0]);
  t.deepEqual(methodsOf(build("--compression-method=bzip2", "--compression-level=1")), [12]);
  t.regex(build("--compression-level=-1").stderr, /`-1` is not a level of the compression/);
});
