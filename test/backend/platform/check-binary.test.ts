import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { auditBinaries } from "../../../backend/platform/audit.ts";
import { readMachO } from "../../../backend/platform/mach-o.ts";
import { readPe } from "../../../backend/platform/pe.ts";
import { findTarget } from "../../../backend/platform/target.ts";
import { mergeUniversal } from "../../../backend/platform/universal.ts";
import { DynametaError } from "../../../core/diagnostics/diagnostic.ts";
import { scratchDirectory } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { MACH_O_INTEL, machO, pe } from "./binaries.ts";
import { extension, library } from "./linux/libraries.ts";
import { LINUX, MAC, MAC_INTEL, on, WINDOWS } from "./samples.ts";

const exports = ["other", "PyInit_demo"];
const UNIVERSAL = "universal2-apple-darwin";

function saved(bytes, directory = scratchDirectory()) {
  const file = join(directory, "binary");
  writeFileSync(file, bytes);
  return file;
}

function universal(...halves) {
  const file = join(scratchDirectory(), "merged");
  mergeUniversal(
    halves.map((half) => saved(machO(half))),
    file,
  );
  return file;
}

/** The warnings for the extension `demo`, built for `requested` and packed as `name`. */
function check(requested, name, content, changes = {}) {
  const warnings = [];
  const file = typeof content === "string" ? content : saved(content);
  auditBinaries({
    target: on(LINUX, { requested }),
    binaries: [{ path: `pkg/${name}`, file, module: "pkg.demo" }],
    caller: "frontend",
    editable: false,
    environment: {},
    warn: (message) => warnings.push(message),
    ...changes,
  });
  return warnings;
}

test("a Mach-O file is read as macholib reads it", (t) => {
  const common = { exports, imports: ["/usr/lib/libz.dylib"], installName: "@rpath/demo.so" };
  const file = universal(
    { ...common, oldest: [12, 3] },
    { ...common, processor: MACH_O_INTEL, oldest: [10, 12], platform: undefined },
  );
  const theirs = python(
    `from macholib.MachO import MachO
from macholib.SymbolTable import SymbolTable
def facts(macho, header):
    commands = {load.cmd: (command, rest) for load, command, rest in header.commands}
    version = commands[0x32][0].minos if 0x32 in commands else commands[0x24][0].version
    exported = [name.decode()[1:] for _, name in SymbolTable(macho, header).extdefsyms]
    return {
        "arch": {0x100000C: "aarch64", 0x1000007: "x86_64"}[header.header.cputype],
        "libraries": [name for _, _, name in header.walkRelocatables()],
        "moduleInitializers": [name for name in exported if name.startswith("PyInit")],
        "system": {"os": "macos", "oldest": [version >> 16, version >> 8 & 255]},
        "installName": commands[0xD][1].rstrip(b"\\0").decode(),
    }
macho = MachO(data)
return [facts(macho, header) for header in macho.headers]`,
    file,
  );
  t.deepEqual(readMachO(file), theirs);
  t.like(theirs[0], { system: { oldest: [12, 3] }, moduleInitializers: ["PyInit_demo"] });
});

test("the launchers that pip ships for Windows are read, for each processor", (t) => {
  const folder = python("import pip._vendor.distlib as d\nreturn d.__path__[0]");
  const expected = { "t32.exe": "i686", "t64.exe": "x86_64", "t64-arm.exe": "aarch64" };
  for (const [name, arch] of Object.entries(expected)) {
    const libraries = ["KERNEL32.dll", "SHLWAPI.dll"];
    t.deepEqual(readPe(join(folder, name)), { arch, libraries, moduleInitializers: [] });
  }
});

test("a file of another format, processor or system is an error", (t) => {
  const cases = [
    [WINDOWS, machO(), "it is not a PE file"],
    [WINDOWS, pe({ machine: 0xaa64 }), "it is for aarch64"],
    [WINDOWS, pe({ machine: 0x14c }), "it is for i686"],
    [MAC, pe(), "it is not a Mach-O file"],
    [MAC_INTEL, machO(), "it is for aarch64"],
    [UNIVERSAL, machO(), "it is for aarch64"],
    [MAC, machO({ platform: 2 }), "it is for ios"],
  ];
  for (const [target, bytes, reason] of cases) {
    const error = t.throws(() => check(target, "demo.so", bytes), { message: /another platform/ });
    t.deepEqual(error.notes, [reason]);
    t.deepEqual(check(target, "demo.so", bytes, { auditwheel: "skip" }), []);
  }
});

test("a file may not need a newer macOS than its wheel promises", (t) => {
  const needs = (oldest, changes) => check(MAC, "demo.so", machO({ exports, oldest }), changes);
  t.deepEqual(needs([11, 0]), []);
  t.throws(() => needs([15, 0]), {
    message: "the wheel is for macOS 11.0, but pkg/demo.so needs 15.0",
  });
  t.deepEqual(needs([15, 0], { environment: { MACOSX_DEPLOYMENT_TARGET: "15" } }), []);
  t.deepEqual(needs([15, 0], { editable: true }), []);
  const both = (oldest) => universal({ exports }, { exports, processor: MACH_O_INTEL, oldest });
  t.deepEqual(check(UNIVERSAL, "demo.so", both([10, 12])), []);
  t.throws(() => check(UNIVERSAL, "demo.so", both([10, 13])), { message: /10\.12, .* 10\.13$/ });
});

test("a missing PyInit_ function and another install name get a warning", (t) => {
  const wrong = { exports: ["PyInit__demo"] };
  t.regex(check(WINDOWS, "demo.pyd", pe(wrong))[0], /no function PyInit_demo/);
  t.regex(check(MAC, "demo.so", machO(wrong))[0], /no function PyInit_demo/);
  const named = (installName) => check(MAC, "demo.abi3.so", machO({ exports, installName }));
  t.deepEqual(named("@rpath/demo.abi3.so"), []);
  t.regex(named("@rpath/demo.cpython-311-darwin.so")[0], /has the install name/);
});

test("an extension links the Python that its suffix names", (t) => {
  const onWindows = (name, dll) => check(WINDOWS, name, pe({ exports, imports: ["a.dll", dll] }));
  t.deepEqual(onWindows("demo.pyd", "python3.dll"), []);
  t.deepEqual(onWindows("demo.cp312-win_amd64.pyd", "PYTHON312.dll"), []);
  t.deepEqual(onWindows("demo.cp314t-win_amd64.pyd", "python314t.dll"), []);
  const wrong = [
    ["demo.pyd", "python312.dll", "the stable ABI"],
    ["demo.cp312-win_amd64.pyd", "python313.dll", "Python 3.12"],
    ["demo.cp314t-win_amd64.pyd", "python314.dll", "Python 3.14t"],
    ["demo.cp314t-win_amd64.pyd", "python3.dll", "Python 3.14t"],
  ];
  for (const [name, dll, claim] of wrong) {
    const message = `pkg/${name} is named for ${claim}, but it links ${dll}`;
    t.throws(() => onWindows(name, dll), { message });
  }
  const imports = ["/Library/Frameworks/Python.framework/Versions/3.11/Python"];
  for (const name of ["demo.abi3.so", "demo.cpython-312-darwin.so"]) {
    t.throws(() => check(MAC, name, machO({ exports, imports })), { message: /but it links/ });
  }
});

test("an extension for musl may not need glibc, whatever its tag", async (t) => {
  const host = await findTarget({ directory: ".", environment: process.env });
  const file = extension(["f"], library("libc.so.6", "f"));
  t.throws(() => check(host.triple.replace("gnu", "musl"), "demo.so", file), {
    message: /is for .*-musl, but needs libc\.so\.6/,
  });
});

test("a damaged file gives facts or our own error", (t) => {
  const directory = scratchDirectory();
  const whole = { exports, imports: ["libc"], installName: "x" };
  const formats = fc.constantFrom([readMachO, machO(whole)], [readPe, pe(whole)]);
  const edits = fc.array(fc.tuple(fc.nat(700), fc.nat(255)), { maxLength: 12 });
  let refused = 0;
  const property = fc.property(formats, edits, fc.nat(1400), ([read, bytes], changes, length) => {
    const damaged = Buffer.from(bytes.subarray(0, length));
    for (const [at, value] of changes) damaged[at] = value;
    try {
      read(saved(damaged, directory));
    } catch (error) {
      if (!(error instanceof DynametaError)) throw error;
      refused++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  t.true(refused > 100);
});
