import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import test from "ava";
import { writeWheel } from "../../../backend/archive/wheel.ts";
import { auditBinaries } from "../../../backend/platform/audit.ts";
import { findRepairTool, planRepair, repairWheel } from "../../../backend/platform/repair.ts";
import { findTarget } from "../../../backend/platform/target.ts";
import { scratchDirectory } from "../../support/project.ts";
import { python, tool } from "../../support/python.ts";
import { compile, extension, foreignElf, library } from "./linux/libraries.ts";
import { cpython, LINUX, MAC, on, WINDOWS } from "./samples.ts";

const HOST = await findTarget({ directory: ".", environment: process.env });
const ARCH = HOST.arch;
const ON_MUSL = on(HOST.triple.replace("gnu", "musl"));
const LIBC = library("libc.so.6", "old@GLIBC_2.17", "newer@GLIBC_2.25", "newest@GLIBC_2.34");
const OUTSIDE = library("liboutside.so.1", "outside");
const PLAIN = extension(["old"], LIBC);
const NEWER = extension(["old", "newer"], LIBC);
const DEPENDENT = extension(["old", "outside"], LIBC, OUTSIDE);
const MANYLINUX_2014 = [`manylinux_2_17_${ARCH}`, `manylinux2014_${ARCH}`];

function audit(files, changes = {}) {
  const warnings = [];
  const audited = auditBinaries({
    target: HOST,
    binaries: files.map((file) => ({ path: `demo/${basename(file)}`, file })),
    caller: "command",
    editable: false,
    environment: {},
    warn: (message, details) => warnings.push([message, ...(details.notes ?? [])].join("; ")),
    ...changes,
  });
  return { ...audited, warnings };
}

async function pack(files, directory = scratchDirectory()) {
  const path = join(directory, `demo-1.0-py3-none-linux_${ARCH}.whl`);
  const texts = {
    METADATA: "Metadata-Version: 2.1\nName: demo\nVersion: 1.0\n",
    WHEEL: `Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: py3-none-linux_${ARCH}\n`,
  };
  const distInfo = "demo-1.0.dist-info";
  const entries = [
    ...files.map((file) => ({ path: `demo/${basename(file)}`, content: { file } })),
    ...Object.entries(texts).map(([name, data]) => ({
      path: `${distInfo}/${name}`,
      content: { data },
    })),
  ];
  await writeWheel(path, entries, { distInfo, environment: {} });
  return path;
}

test("the most compatible tag is the one that auditwheel shows", async (t) => {
  const using = (soname, symbol) =>
    extension(["old", symbol.split("@")[0]], LIBC, library(soname, symbol));
  const program = compile("tool", "int newest(); int _start() { newest(); }", "-nostdlib", LIBC);
  const weak = "int old(), uncompress2() __attribute__((weak)); int f() { old(); uncompress2(); }";
  const zlib = library("libz.so.1", "uncompress2");
  const cases = [
    ["manylinux_2_17", [PLAIN]],
    ["manylinux_2_26", [NEWER]],
    ["manylinux_2_34", [PLAIN, program]],
    ["manylinux_2_31", [using("libstdc++.so.6", "cxx@GLIBCXX_3.4.26")]],
    ["manylinux_2_24", [using("libmvec.so.1", "vector")]],
    ["manylinux_2_34", [using("libz.so.1", "uncompress2")]],
    ["manylinux_2_17", [compile("weak.so", weak, "-shared", "-nostdlib", LIBC, zlib)]],
    ["manylinux_2_17", [extension(["old"], LIBC, OUTSIDE, "-Wl,-rpath,$ORIGIN"), OUTSIDE]],
    ["linux", [using("libz.so.1", "zcalloc")]],
    ["linux", [using("libm.so.6", "secret@GLIBC_PRIVATE")]],
    ["linux", [DEPENDENT]],
    ...(ARCH === "x86_64" ? [["linux", [extension(["old"], LIBC, "-Wl,-z,x86-64-v3")]]] : []),
  ];
  const expected = cases.map(([name]) => `${name}_${ARCH}`);
  const ours = cases.map(([, files]) => audit(files, { auditwheel: "warn" }).platforms[0]);
  t.deepEqual(ours, expected);
  const theirs = python(
    `import logging
from pathlib import Path
from auditwheel.wheel_abi import analyze_wheel_abi
logging.disable()
options = dict(disable_isa_ext_check=False, allow_graft=False)
return [analyze_wheel_abi(None, None, Path(wheel), frozenset(), **options).overall_policy.name for wheel in data]`,
    await Promise.all(cases.map(([, files]) => pack(files))),
  );
  t.deepEqual(theirs, expected);
});

test("binaries among the package's own files count too", (t) => {
  const damaged = join(scratchDirectory(), "damaged");
  writeFileSync(damaged, readFileSync(NEWER).subarray(0, 100));
  const entries = [NEWER, damaged, import.meta.filename].map((file) => ({
    path: `data/${basename(file)}`,
    content: { file },
  }));
  const { platforms, warnings } = audit([PLAIN], { entries });
  t.deepEqual(platforms, [`manylinux_2_26_${ARCH}`]);
  t.regex(warnings.join("\n"), /^the platform tag does not take data\/damaged .* cut short$/);
});

test("a glibc newer than any known tag gives a tag of its own", (t) => {
  const future = extension(["next"], library("libc.so.6", "next@GLIBC_2.50"));
  t.deepEqual(audit([future]).platforms, [`manylinux_2_50_${ARCH}`]);
});

test("a requested tag is kept if it is true, and else the error names the symbol", (t) => {
  for (const name of ["manylinux2014", "2014", "2_17", "MANYLINUX_2_17"]) {
    t.deepEqual(audit([PLAIN], { compatibility: [name] }).platforms, MANYLINUX_2014);
  }
  t.deepEqual(audit([NEWER], { compatibility: ["2_25"] }).platforms, [`manylinux_2_25_${ARCH}`]);
  t.like(
    t.throws(() => audit([NEWER], { compatibility: ["manylinux2014"], auditwheel: "warn" })),
    {
      message:
        "the wheel cannot be tagged manylinux_2_17: demo/demo.so needs newer@GLIBC_2.25 from libc.so.6",
      help: "build in a manylinux_2_17 container, or ask for manylinux_2_26",
    },
  );
  const refuses = (compatibility, message) =>
    t.throws(() => audit([PLAIN], { compatibility }), { message });
  refuses(["musllinux_1_2"], /needs libc.so.6, a part of glibc/);
  refuses(["manylinux_2_3"], /there is no manylinux_2_3 for/);
  refuses(["manylinux_2_17_x86_64"], /unknown compatibility/);
  refuses(["linux", "2014"], /cannot be combined/);
});

test("a frontend and an editable install get `linux`, unless a flag asks for more", (t) => {
  const tags = (changes) => audit([PLAIN], changes).platforms;
  const linux = [`linux_${ARCH}`];
  t.deepEqual(tags({ caller: "frontend", compatibility: ["2014"] }), linux);
  t.deepEqual(tags({ caller: "frontend", compatibilityFlags: ["pypi"] }), MANYLINUX_2014);
  t.deepEqual(tags({ editable: true, compatibilityFlags: ["pypi"] }), linux);
  t.deepEqual(tags({ compatibility: ["2014"], compatibilityFlags: ["off"] }), linux);
  t.deepEqual(tags({ environment: { _PYTHON_HOST_PLATFORM: `linux-${ARCH}` } }), linux);
  t.deepEqual(tags({ auditwheel: "skip" }), linux);
  const unchecked = audit([NEWER], { auditwheel: "skip", compatibility: ["2014"] });
  t.deepEqual(unchecked.platforms, MANYLINUX_2014);
  t.throws(() => tags({ auditwheel: "skip", compatibility: ["pypi"] }), {
    message: `PyPI does not accept wheels tagged linux_${ARCH}`,
  });
});

test("musl: a library gets musllinux, and a static program both families", (t) => {
  const dynamic = extension(["f"], library("libc.so", "f"));
  t.deepEqual(audit([dynamic], { target: ON_MUSL }).platforms, [`musllinux_1_2_${ARCH}`]);
  t.throws(() => audit([dynamic], { target: ON_MUSL, compatibility: ["2014"] }), {
    message: /needs libc.so, a part of musl/,
  });
  const program = compile("tool", "int _start() {}", "-static", "-nostdlib");
  const { platforms } = audit([program], { target: ON_MUSL });
  t.regex(platforms.join(" "), /^manylinux_2_(5|17)_.* musllinux_1_1_/);
});

test("libpython is an error in an extension, and makes a program unportable", (t) => {
  const libpython = library("libpython3.13t.so.1.0", "Py_Main");
  const linked = extension(["Py_Main"], libpython);
  t.throws(() => audit([linked]), { message: /links libpython3.13t.so.1.0/ });
  t.deepEqual(audit([linked], { caller: "frontend" }).platforms, [`linux_${ARCH}`]);
  const program = compile("tool", "int _start() { Py_Main(); }", "-nostdlib", libpython);
  const { platforms, repair, warnings } = audit([program]);
  t.deepEqual([platforms, repair], [[`linux_${ARCH}`], undefined]);
  t.regex(warnings[0], /no portable tag.*demo\/tool needs libpython3.13t/);
});

test("what was built must be for the target, and importable under its name", (t) => {
  const file = join(scratchDirectory(), "demo.so");
  writeFileSync(file, foreignElf({ bits: 64, isLittleEndian: false, machine: 22 }));
  t.throws(() => audit([file], { caller: "frontend" }), { message: /for another platform/ });
  const target = on(LINUX, { requested: "s390x-unknown-linux-gnu" });
  t.deepEqual(audit([file], { target }).platforms, ["manylinux_2_31_s390x"]);
  const warnings = (module) =>
    audit([], { binaries: [{ path: "x.so", file: PLAIN, module }] }).warnings;
  t.deepEqual(warnings("pkg.demo"), []);
  t.regex(warnings("_demo")[0], /no function PyInit__demo; it has PyInit_demo/);
});

test("outside libraries: check fails, and warn keeps only a tag that was asked for", (t) => {
  const message = /does not provide: liboutside.so.1/;
  t.throws(() => audit([DEPENDENT], { auditwheel: "check" }), { message });
  const warned = audit([DEPENDENT], { auditwheel: "warn", compatibility: ["2014"] });
  t.deepEqual(warned.platforms, MANYLINUX_2014);
  t.regex(warned.warnings[0], message);
});

function repair(file, changes = {}, request = {}) {
  const options = {
    outputDirectory: scratchDirectory(),
    environment: { PATH: "/usr/bin:/bin" },
    libraryDirectories: [`native=${dirname(OUTSIDE)}`],
    interpreter: cpython(12, "", { executable: tool("python") }),
    ...changes,
  };
  const write = (directory) => pack([file], directory);
  return { ...options, done: repairWheel(audit([file], request).repair, write, options) };
}

test("auditwheel vendors an outside library, reproducibly, and the result loads", async (t) => {
  const file = extension(["outside"], OUTSIDE, "-lc");
  const request = { compatibility: ["manylinux_2_28"] };
  const first = repair(file, {}, request);
  const wheel = await first.done;
  t.deepEqual(readdirSync(first.outputDirectory), [`demo-1.0-py3-none-manylinux_2_28_${ARCH}.whl`]);
  const loaded = python(
    'import ctypes, zipfile\nzipfile.ZipFile(data[0]).extractall(data[1])\nreturn ctypes.CDLL(data[1] + "/demo/demo.so").PyInit_demo()',
    [wheel, scratchDirectory()],
  );
  t.is(loaded, 42);
  const again = repair(file, { environment: { TZ: "Asia/Tokyo" } }, request);
  t.true(readFileSync(await again.done).equals(readFileSync(wheel)));
});

test("a repair that cannot be done says why, and writes nothing", async (t) => {
  const noTool = repair(DEPENDENT, { interpreter: undefined, environment: { PATH: "" } });
  const error = await t.throwsAsync(noTool.done, {
    message: "copying liboutside.so.1 into the wheel needs auditwheel, which was not found",
  });
  t.regex(error.help, /pip install auditwheel patchelf/);
  const noLibrary = repair(DEPENDENT, { libraryDirectories: [] });
  t.regex((await t.throwsAsync(noLibrary.done)).notes[0], /liboutside.so.1.*could not be located/);
  t.deepEqual(readdirSync(noLibrary.outputDirectory), []);
});

test("macOS and Windows repair only on request, each with its own tool", (t) => {
  const options = { environment: {}, libraryDirectories: ["native=/a", "/b"] };
  const command = (host) => {
    const { repair } = audit([], { target: on(host), auditwheel: "repair" });
    const { args, variables } = planRepair(repair, "in.whl", "out", options);
    return [[repair.tool, ...args].join(" "), variables];
  };
  t.deepEqual(command(MAC), ["delocate-wheel -w out in.whl", { DYLD_LIBRARY_PATH: "/a:/b" }]);
  t.deepEqual(command(WINDOWS), ["delvewheel repair --add-path /a;/b -w out in.whl", {}]);
  t.deepEqual(audit([], { target: on(WINDOWS), compatibility: ["pypi"] }), {
    platforms: ["win_amd64"],
    warnings: [],
  });
  t.regex(audit([], { target: on(MAC), auditwheel: "check" }).warnings[0], /has no effect/);
});

test("delvewheel is found in the Python's own Scripts, and is missed before any compiling", (t) => {
  const directory = scratchDirectory();
  const interpreter = cpython(13, "", { executable: join(directory, "python") });
  const search = { directory, environment: { PATH: "" }, interpreter, target: on(WINDOWS) };
  t.is(findRepairTool(search), undefined);
  t.throws(() => findRepairTool({ ...search, auditwheel: "repair" }), {
    message: /needs delvewheel/,
  });
  const program = join(directory, "Scripts/delvewheel");
  mkdirSync(dirname(program));
  writeFileSync(program, "", { mode: 0o755 });
  t.is(findRepairTool({ ...search, auditwheel: "repair" }), program);
});
