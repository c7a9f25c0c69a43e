import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { extensionSuffix } from "../../../backend/platform/file-names.ts";
import { findInterpreter } from "../../../backend/platform/interpreter.ts";
import { findTarget } from "../../../backend/platform/target.ts";
import { parseTriple } from "../../../backend/platform/triple.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { python, tool } from "../../support/python.ts";
import {
  cpython,
  LINUX,
  LINUX_ARM,
  MAC,
  MAC_INTEL,
  MAC_PYTHON,
  MUSL,
  on,
  WINDOWS,
  WINDOWS_PYTHON,
} from "./samples.ts";

const rustc = (...args) => execFileSync("rustc", args, { encoding: "utf8" });
const HOST = /^host: (.*)$/m.exec(rustc("-vV"))[1];
const nowhere = () => ({ directory: scratchDirectory(), environment: { PATH: "" } });

test("a triple gives the system, the processor as tags spell it, and the C library", (t) => {
  const cases = {
    "x86_64-unknown-linux-gnu": "linux x86_64 glibc 64",
    "x86_64-alpine-linux-musl": "linux x86_64 musl 64",
    "x86_64-unknown-linux-gnux32": "linux x86_64 glibc 32",
    "i586-unknown-linux-gnu": "linux i686 glibc 32",
    "armv7-unknown-linux-musleabihf": "linux armv7l musl 32",
    "arm-unknown-linux-gnueabihf": "linux armv6l glibc 32",
    "powerpc64le-unknown-linux-gnu": "linux ppc64le glibc 64",
    "s390x-unknown-linux-gnu": "linux s390x glibc 64",
    "riscv64gc-unknown-linux-gnu": "linux riscv64 glibc 64",
    "aarch64-linux-android": "android aarch64  64",
    "aarch64-apple-darwin": "macos aarch64  64",
    "aarch64-apple-ios-sim": "ios aarch64  64",
    "i686-pc-windows-gnu": "windows i686  32",
    "wasm32-unknown-emscripten": "emscripten wasm32  32",
    "wasm32-wasip1": "wasi wasm32  32",
    "x86_64-unknown-freebsd": "freebsd x86_64  64",
  };
  for (const [name, expected] of Object.entries(cases)) {
    const { os, arch, libc, pointerBits } = parseTriple(name);
    t.is([os, arch, libc, pointerBits].join(" "), expected, name);
  }
});

test("every target of rustc is accepted, and no flag or path is", (t) => {
  for (const name of rustc("--print", "target-list").trim().split("\n")) parseTriple(name);
  for (const name of ["--config=x-y", "-Zflag-a", "../a-b", "linux", "a-b c"]) {
    t.throws(() => parseTriple(name), { message: /is not the name of a Rust target/ });
  }
});

test("--target beats CARGO_BUILD_TARGET, then cargo's files, ARCHFLAGS and the Python", (t) => {
  const config = [{ data: { build: { target: MUSL } } }];
  const implied = { ARCHFLAGS: "-arch x86_64", _PYTHON_HOST_PLATFORM: "macosx-11.0-universal2" };
  const environment = { ...implied, CARGO_BUILD_TARGET: LINUX_ARM };
  t.deepEqual(on(MAC, { requested: LINUX, environment }, config).cargoTargets, [LINUX]);
  t.deepEqual(on(MAC, { environment }, config).cargoTargets, [LINUX_ARM]);
  t.deepEqual(on(MAC, { environment: implied }, config).cargoTargets, [MUSL]);
  t.deepEqual(on(MAC, { environment: implied }).cargoTargets, [MAC_INTEL]);
  t.like(on(MAC), { triple: MAC, cargoTargets: [undefined], isCross: false });
  t.like(on(LINUX, { requested: MUSL }), { isCross: true });
  t.like(on(LINUX, { requested: "host-tuple" }), { cargoTargets: [LINUX], isCross: false });
  const several = [{ data: { build: { target: [MUSL, LINUX] } } }];
  t.throws(() => on(LINUX, {}, several), { message: /several targets/ });
});

test("Python's conventions choose a target only where it is not the host", (t) => {
  const cases = [
    [MAC, { ARCHFLAGS: "-arch arm64 -arch x86_64" }, [MAC, MAC_INTEL]],
    [MAC, { ARCHFLAGS: "-arch arm64" }, [undefined]],
    [MAC_INTEL, { ARCHFLAGS: "-arch  arm64" }, [MAC]],
    [LINUX, { ARCHFLAGS: "-arch arm64" }, [undefined]],
    [MAC, { _PYTHON_HOST_PLATFORM: "macosx-10.9-x86_64" }, [MAC_INTEL]],
    [MAC, { _PYTHON_HOST_PLATFORM: "macosx-10.9-universal2" }, [MAC, MAC_INTEL]],
    [MAC, { _PYTHON_HOST_PLATFORM: "ios-13.0-arm64-iphonesimulator" }, ["aarch64-apple-ios-sim"]],
    [LINUX, { _PYTHON_HOST_PLATFORM: "linux-x86_64" }, [undefined]],
    [LINUX, { _PYTHON_HOST_PLATFORM: "linux-aarch64" }, [LINUX_ARM]],
    [LINUX, { _PYTHON_HOST_PLATFORM: "manylinux_2_28_aarch64" }, [LINUX_ARM]],
    [MUSL, { _PYTHON_HOST_PLATFORM: "linux-armv7l" }, ["armv7-unknown-linux-musleabihf"]],
    [WINDOWS, { _PYTHON_HOST_PLATFORM: "win-arm64" }, ["aarch64-pc-windows-msvc"]],
  ];
  for (const [host, environment, expected] of cases) {
    t.deepEqual(on(host, { environment }).cargoTargets, expected, JSON.stringify(environment));
  }
});

test("a Python for another processor than the toolchain's decides", (t) => {
  const python32 = { ...WINDOWS_PYTHON, platform: "win32", pointerBits: 32 };
  t.is(on(WINDOWS, { interpreter: python32 }).triple, "i686-pc-windows-msvc");
  t.deepEqual(on(WINDOWS, { interpreter: WINDOWS_PYTHON }).cargoTargets, [undefined]);
  t.is(on(MAC, { interpreter: { ...MAC_PYTHON, machine: "x86_64" } }).triple, MAC_INTEL);
  t.deepEqual(on(MAC, { interpreter: MAC_PYTHON }).cargoTargets, [undefined]);
});

test("a glibc version after the target reaches cargo, and no file name", (t) => {
  const target = on(LINUX, { requested: `${LINUX_ARM}.2.17` });
  t.like(target, { triple: LINUX_ARM, glibc: "2.17", cargoTargets: [`${LINUX_ARM}.2.17`] });
  const abi = { kind: "specific", interpreter: cpython(11) };
  t.is(extensionSuffix(abi, target), ".cpython-311-aarch64-linux-gnu.so");
});

test("a Linux Python for another processor or C library needs --target", (t) => {
  const python = (minor, platform) =>
    cpython(minor, "", { extensionSuffix: `.cpython-3${minor}-${platform}.so` });
  const foreign = [
    [LINUX, python(11, "aarch64-linux-gnu"), LINUX_ARM],
    [LINUX, python(11, "i386-linux-gnu"), "i686-unknown-linux-gnu"],
    [LINUX, python(11, "arm-linux-gnueabihf"), "armv7-unknown-linux-gnueabihf"],
    [LINUX, python(14, "x86_64-linux-musl"), MUSL],
    [MUSL, python(13, "x86_64-linux-gnu"), LINUX],
  ];
  for (const [host, interpreter, own] of foreign) {
    t.true(t.throws(() => on(host, { interpreter })).help.includes(`--target ${own}`), own);
    t.is(on(host, { interpreter, usesPython: false }).triple, host);
    const suffixFor = (requested) =>
      extensionSuffix({ kind: "specific", interpreter }, on(host, { interpreter, requested }));
    t.is(suffixFor(own), interpreter.extensionSuffix);
    t.regex(suffixFor(host), new RegExp(`-x86_64-linux-${host.split("-")[3]}\\.so$`));
  }
  // An old CPython on musl calls itself `gnu`.
  t.is(on(MUSL, { interpreter: python(10, "x86_64-linux-gnu") }).triple, MUSL);
});

test("the host is what rustc says, with or without a rustc to ask", async (t) => {
  t.is((await findTarget(nowhere())).triple, HOST);
  const asking = { ...nowhere(), environment: { ...process.env, RUSTC: "rustc" } };
  t.is((await findTarget(asking)).triple, HOST);
  t.is((await findTarget({ ...nowhere(), environment: { RUSTC: "/absent" } })).triple, HOST);
});

test("`build.target` is read from the nearest of cargo's files", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    ".cargo/config.toml": `build.target = "${MUSL}"`,
    "inner/.cargo/config": `build.target = ["${LINUX_ARM}"]`,
    "broken/.cargo/config.toml": "[",
  });
  const tripleIn = async (folder) =>
    (await findTarget({ directory: join(root, folder), environment: {} })).triple;
  t.is(await tripleIn("inner"), LINUX_ARM);
  t.is(await tripleIn("broken"), MUSL);
});

test("`--config build.target` outranks CARGO_BUILD_TARGET", async (t) => {
  const choice = { ...nowhere(), environment: { CARGO_BUILD_TARGET: LINUX_ARM } };
  const cargoArguments = [`--config=build.target="${MUSL}"`];
  t.is((await findTarget({ ...choice, cargoArguments })).triple, MUSL);
});

test("an interpreter comes from -i, then the active environment, then PATH", async (t) => {
  const [version, suffix, base] = python(
    'import os, sysconfig\nreturn sys.version_info[:3], sysconfig.get_config_var("EXT_SUFFIX"), os.path.realpath(sys.executable)',
  );
  const directory = scratchDirectory();
  const versioned = join(directory, `python3.${version[1]}`);
  symlinkSync(base, versioned);
  symlinkSync(base, join(directory, "python"));
  const find = (name, variables = {}) =>
    findInterpreter({ name, directory, environment: { PATH: directory, ...variables } });
  const active = { VIRTUAL_ENV: join(tool("python"), "../..") };
  t.like(await find(undefined, active), {
    executable: tool("python"),
    baseExecutable: base,
    version,
    extensionSuffix: suffix,
  });
  t.is((await find(`3.${version[1]}`, active)).executable, versioned);
  t.is((await find(undefined)).executable, join(directory, "python"));
});

test("a missing or broken Python is an error that says which", async (t) => {
  await t.throwsAsync(findInterpreter(nowhere()), { message: "no Python was found" });
  await t.throwsAsync(findInterpreter({ ...nowhere(), name: "python3.99" }), {
    message: "the Python `python3.99` was not found",
  });
  await t.throwsAsync(findInterpreter({ ...nowhere(), name: "/bin/false" }), {
    message: /`\/bin\/false` is not a Python/,
  });
  const place = nowhere();
  const launcher = "#!/bin/sh\nprintf 'cause\\na\\nb\\nc\\n' >&2; exit 127";
  writeFileSync(join(place.directory, "shim"), launcher, { mode: 0o755 });
  const { notes } = await t.throwsAsync(findInterpreter({ ...place, name: "./shim" }));
  t.is(notes[0], "cause");
  mkdirSync(join(place.directory, "folder"));
  await t.throwsAsync(findInterpreter({ ...place, name: "./folder" }), { message: /not found/ });
});

test("a cross build can name a Python that is not installed", async (t) => {
  const target = on(LINUX, { requested: LINUX_ARM });
  t.like(await findInterpreter({ ...nowhere(), target, name: "3.14t" }), {
    executable: "",
    version: [3, 14, 0],
    abiFlags: "t",
  });
  const directory = writeFiles(scratchDirectory(), { cfg: "implementation=PyPy\nversion=3.11\n" });
  const environment = { PATH: "", PYO3_CONFIG_FILE: join(directory, "cfg") };
  t.like(await findInterpreter({ directory, environment, target }), {
    implementation: "pypy",
    version: [3, 11, 0],
  });
});
