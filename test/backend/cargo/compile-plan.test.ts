import { readFileSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { planCompile, writePlanFiles } from "../../../backend/cargo/compile-plan.ts";
import { readCargoConfig } from "../../../backend/cargo/config.ts";
import { addRustflags } from "../../../backend/cargo/rustflags.ts";
import { findTarget } from "../../../backend/platform/target.ts";
import { mergeUniversal } from "../../../backend/platform/universal.ts";
import { attempt } from "../../support/packages.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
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
} from "../platform/samples.ts";

function plan(target, changes = {}) {
  return planCompile({
    kind: "extension",
    name: "_core",
    target,
    cargoTarget: target.cargoTargets[0],
    interpreter: cpython(),
    editable: false,
    environment: {},
    cargoConfig: [],
    targetDirectory: "/target",
    ...changes,
  });
}

const EXECUTABLE = { kind: "executable", interpreter: undefined };

test("Linux and Windows need nothing but PyO3's variables", (t) => {
  const expected = {
    environment: {
      PYO3_BUILD_EXTENSION_MODULE: "1",
      PYO3_PYTHON: "/usr/bin/python3",
      PYTHON_SYS_EXECUTABLE: "/usr/bin/python3",
      PYO3_ENVIRONMENT_SIGNATURE: "cpython-3.12.1-3.12.1-64bit",
    },
    cargoArguments: [],
    rustcArguments: [],
    files: [],
  };
  t.deepEqual(plan(on(LINUX)), expected);
  t.deepEqual(plan(on(WINDOWS), { interpreter: WINDOWS_PYTHON }), expected);
});

test("a macOS extension finds Python at run time, and has an install name", (t) => {
  const { environment, rustcArguments, files } = plan(on(MAC), {
    interpreter: MAC_PYTHON,
    suffix: MAC_PYTHON.extensionSuffix,
  });
  t.is(environment.CARGO_BUILD_RUSTFLAGS, "-Clink-arg=-undefined -Clink-arg=dynamic_lookup");
  t.is(environment.MACOSX_DEPLOYMENT_TARGET, "11.0");
  t.deepEqual(rustcArguments, [
    "-C",
    "link-arg=-Wl,-install_name,@rpath/_core.cpython-312-darwin.so",
  ]);
  t.deepEqual(files, []);
  t.deepEqual(plan(on(MAC), { kind: "library", interpreter: undefined, editable: true }), {
    environment: {},
    cargoArguments: [],
    rustcArguments: ["-C", "link-arg=-Wl,-install_name,@rpath/lib_core.dylib"],
    files: [],
  });
});

test("each half of universal2 has its own target and deployment target", (t) => {
  const target = on(MAC, { requested: "universal2-apple-darwin" });
  const halves = target.cargoTargets
    .map((cargoTarget) => plan(target, { cargoTarget, interpreter: MAC_PYTHON }))
    .map((each) => [...each.cargoArguments, each.environment.MACOSX_DEPLOYMENT_TARGET, each.files]);
  t.deepEqual(halves, [
    ["--target", MAC, "11.0", []],
    ["--target", MAC_INTEL, "10.12", []],
  ]);
});

test("an executable never gets an extension's flags", (t) => {
  for (const host of [MAC, MUSL, "wasm32-unknown-emscripten"]) {
    const { environment, rustcArguments } = plan(on(host), EXECUTABLE);
    const { MACOSX_DEPLOYMENT_TARGET: _, ...rest } = environment;
    t.deepEqual(rest, { PYO3_BUILD_EXTENSION_MODULE: undefined });
    t.deepEqual(rustcArguments, []);
  }
  t.is(plan(on(MUSL)).environment.CARGO_BUILD_RUSTFLAGS, "-Ctarget-feature=-crt-static");
});

test("isolated environments of one Python look alike to PyO3, and other Pythons do not", (t) => {
  const inVenv = (root, python = cpython()) => {
    const path = ["/usr/lib/python3", `${root}/lib/site-packages`];
    const interpreter = { ...python, executable: `${root}/bin/python`, path };
    return plan(on(LINUX), { interpreter, environment: { PYTHONPATH: "/own" } }).environment;
  };
  t.deepEqual(inVenv("/tmp/a"), {
    ...inVenv("/tmp/b"),
    PYTHONPATH: "/own:/tmp/a/lib/site-packages",
  });
  const signatures = [cpython(13), cpython(13, "t"), cpython(12)].map(
    (python) => inVenv("/tmp/a", python).PYO3_ENVIRONMENT_SIGNATURE,
  );
  t.is(new Set(signatures).size, 3);
});

test("a Python outside any environment adds nothing to PYTHONPATH", (t) => {
  const path = ["/usr/lib/python3.12", "/usr/lib/python3.12/site-packages"];
  const interpreter = cpython(12, "", { baseExecutable: "/usr/bin/python3.12", path });
  t.false("PYTHONPATH" in plan(on(LINUX), { interpreter }).environment);
});

test("a cross build tells PyO3 the target's Python, and leaves the ABI to its features", (t) => {
  t.like(plan(on(LINUX, { requested: LINUX_ARM })), {
    environment: {
      PYO3_CROSS_PYTHON_VERSION: "3.12",
      PYO3_CROSS_PYTHON_IMPLEMENTATION: "CPython",
      PYO3_CONFIG_FILE: undefined,
    },
    cargoArguments: ["--target", LINUX_ARM],
  });
});

test("on Windows, a Python for another processor than Rust's is a cross build, but x86 on x64 is not", (t) => {
  const baseExecutable = "C:\\Python312\\python.exe";
  const variables = (host, changes = {}) => {
    const interpreter = { ...WINDOWS_PYTHON, baseExecutable, ...changes };
    return plan(on(host, { interpreter }), { interpreter }).environment;
  };
  const cross = { PYO3_CROSS_PYTHON_VERSION: "3.12", PYO3_CROSS_LIB_DIR: "C:\\Python312\\libs" };
  t.like(variables("aarch64-pc-windows-msvc"), cross);
  t.like(variables(WINDOWS, { platform: "win-arm64" }), cross);
  t.false("PYO3_CROSS_PYTHON_VERSION" in variables(WINDOWS, { platform: "win32" }));
});

test("a free-threaded one is described in a file, unless the user has one", async (t) => {
  const target = on(LINUX, { requested: LINUX_ARM });
  const cross = plan(target, {
    interpreter: cpython(14, "t"),
    targetDirectory: scratchDirectory(),
    environment: { PYO3_CROSS_LIB_DIR: "/sysroot/lib" },
  });
  const file = cross.environment.PYO3_CONFIG_FILE;
  await writePlanFiles(cross);
  t.is(
    readFileSync(file, "utf8"),
    "implementation=CPython\nversion=3.14\nshared=true\npointer_width=64\nbuild_flags=Py_GIL_DISABLED\nlib_dir=/sysroot/lib\n",
  );
  utimesSync(file, 1, 1);
  await writePlanFiles(cross);
  t.is(statSync(file).mtimeMs, 1000);
  const own = plan(target, {
    interpreter: cpython(14, "t"),
    environment: { PYO3_CONFIG_FILE: "/own" },
  });
  t.false("PYO3_CONFIG_FILE" in own.environment);
});

test("cargo passes our flags along with the user's, wherever those are", async (t) => {
  const { triple } = await findTarget({ directory: ".", environment: process.env });
  const list = '["--cfg", "user"]';
  const unused = "[target.'cfg(windows)']\nrustflags = ['--cfg', 'unused']";
  const places = [
    ["", { RUSTFLAGS: "--cfg user" }],
    ["", { CARGO_ENCODED_RUSTFLAGS: "--cfg\x1fuser", RUSTFLAGS: "--cfg unused" }],
    [`build.rustflags = ${list}\n${unused}`],
    ['build.rustflags = "--cfg user"'],
    [`target.${triple}.rustflags = ${list}`],
    [`[target.'cfg(target_os = "linux")']\nrustflags = ${list}`],
    [`[target.'cfg(unix)']\nrustflags = "--cfg user"\n${unused}`],
  ];
  for (const [config, variables = {}] of places) {
    const directory = writeFiles(scratchDirectory(), {
      "Cargo.toml": '[package]\nname = "demo"\nversion = "0.1.0"\nedition = "2021"',
      "src/lib.rs": '#[cfg(not(all(user, ours, not(unused))))]\ncompile_error!("wrong flags");',
      ".cargo/config.toml": config,
    });
    const files = readCargoConfig({ directory, environment: process.env });
    const added = addRustflags(["--cfg=ours"], triple, variables, files);
    const { status, output } = attempt("cargo", ["check", ...added.cargoArguments], {
      cwd: directory,
      env: { CARGO_TARGET_DIR: undefined, ...variables, ...added.environment },
    });
    t.is(status, 0, `${config}\n${output}`);
  }
});

test("a universal binary is a table and page-aligned copies of both halves", (t) => {
  const thin = (header, size) => Buffer.concat([Buffer.from(header, "hex"), Buffer.alloc(size, 7)]);
  const files = {
    arm: thin("cffaedfe0c00000100000000", 20_000),
    intel: thin("cffaedfe0700000103000000", 2 ** 20),
    text: "not a binary",
  };
  const root = writeFiles(scratchDirectory(), files);
  const output = join(root, "out/fat");
  const merge = (...names) =>
    mergeUniversal(
      names.map((name) => join(root, name)),
      output,
    );
  merge("arm", "intel");
  const fat = readFileSync(output);
  const table = Array.from({ length: 12 }, (_, index) => fat.readUInt32BE(4 * index));
  t.deepEqual(table.slice(0, 2), [0xcafebabe, 2]);
  t.deepEqual(table.slice(2, 7), [0x0100000c, 0, 0x4000, files.arm.length, 14]);
  t.deepEqual(table.slice(7), [0x01000007, 3, 0xc000, files.intel.length, 14]);
  t.true(fat.subarray(0x4000, 0x4000 + files.arm.length).equals(files.arm));
  t.true(fat.subarray(0xc000).equals(files.intel));
  t.truthy(statSync(output).mode & 0o100);
  t.throws(() => merge("arm", "arm"), { message: /same processor/ });
  t.throws(() => merge("arm", "text"), { message: /not 64-bit Mach-O/ });
});
