import { execFileSync } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import test from "ava";
import * as v from "valibot";
import { findTarget } from "../../../backend/platform/target.ts";
import { checkPrerequisites } from "../../../backend/prerequisites/check.ts";
import { prerequisitesSchema } from "../../../backend/prerequisites/schema.ts";
import { TomlDocument } from "../../../core/files/toml.ts";
import { findProgram } from "../../../core/process/find.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { tool } from "../../support/python.ts";

const HERE = { directory: ".", environment: process.env };
const { triple } = await findTarget(HERE);
const VERSION = execFileSync("cargo", ["-V"], { encoding: "utf8" }).match(/[\d.]+/)[0];

/** A machine that has only these of our programs. */
function having(...programs) {
  const PATH = scratchDirectory("bin");
  for (const name of programs) symlinkSync(findProgram(name, HERE), join(PATH, name));
  return { ...process.env, PATH, CARGO: undefined };
}

function check(environment, { files = {}, pyproject = "", ...changes } = {}) {
  return checkPrerequisites({
    directory: writeFiles(scratchDirectory(), files),
    environment,
    project: { name: "demo", version: "1.0" },
    pyproject: new TomlDocument(pyproject, "pyproject.toml"),
    rustVersions: [],
    ...changes,
  });
}

/** What is reported as missing, without the advice. */
function missing(environment, changes = {}) {
  return check(environment, changes).then(
    () => [],
    (error) => error.notes.map((note) => /^missing (.*): /.exec(note)[1]),
  );
}

test("everything that is missing is in one error, with the project's link last", async (t) => {
  const link = "https://example.org/install";
  const error = await t.throwsAsync(
    check(
      { PATH: "", CARGO_HOME: scratchDirectory() },
      {
        rustVersions: ["1.74"],
        declared: { commands: ["cmake"], "pkg-config": ["gmp >= 6.2"], "help-url": link },
        pyproject: '[external]\nbuild-requires = ["dep:virtual/compiler/c"]',
      },
    ),
  );
  t.is(error.message, `cannot build demo 1.0 from source for ${triple}`);
  t.deepEqual(error.notes, [
    "missing Rust >=1.74 (cargo was not found): install it from https://rustup.rs",
    "missing a linker (`cc` was not found): install a C compiler (the package build-essential, gcc or build-base)",
    "missing the program `cmake`: install it, and put it on PATH",
    "missing pkg-config, to find the libraries gmp >= 6.2: install it, and their development packages",
    "the project's [external] table also lists `dep:virtual/compiler/c`",
  ]);
  t.true(error.help.endsWith(link));
});

test("a toolchain that the project pins is the one to install", async (t) => {
  const CARGO = join(scratchDirectory("bin"), "cargo");
  const complaint = "error: toolchain '1.71.1-x86_64-unknown-linux-gnu' is not installed";
  writeFileSync(CARGO, `#!/bin/sh\necho "${complaint}" >&2\nexit 1\n`, { mode: 0o755 });
  const error = await t.throwsAsync(check({ ...having("cc"), CARGO }));
  t.regex(error.notes[0], /run `rustup toolchain install 1\.71\.1-x86_64-unknown-linux-gnu`/);
});

test("cargo must work, and be as new as the crates ask", async (t) => {
  const environment = having("cargo", "cc");
  t.deepEqual(await missing(environment, { rustVersions: ["1.60", VERSION, ">=1.9,<3"] }), []);
  const tooNew = { rustVersions: ["1.999"] };
  t.deepEqual(await missing(environment, tooNew), [`Rust >=1.999 (found ${VERSION})`]);
  const ignoring = { ...tooNew, cargoArguments: ["--ignore-rust-version"] };
  t.deepEqual(await missing(environment, ignoring), []);
  t.deepEqual(await missing({ ...environment, CARGO: "/bin/false" }), [
    "Rust (cargo does not work: exit status 1)",
  ]);
  t.deepEqual(await missing({ ...having("cc"), CARGO: findProgram("cargo", HERE) }), []);
});

test("a cargo that is only off PATH is pointed out", async (t) => {
  const CARGO_HOME = scratchDirectory();
  symlinkSync(having("cargo").PATH, join(CARGO_HOME, "bin"));
  const { notes } = await t.throwsAsync(check({ ...having("cc"), CARGO_HOME }));
  t.true(notes[0].includes(`add ${CARGO_HOME}/bin to PATH`));
});

test("a linker is missing only if rustc would find none", async (t) => {
  const environment = having("cargo", "rustc");
  const cc = findProgram("cc", HERE);
  const variable = `CARGO_TARGET_${triple.toUpperCase().replaceAll("-", "_")}_LINKER`;
  const config = (text) => ({ files: { ".cargo/config.toml": text } });
  t.deepEqual(await missing(environment), ["a linker (`cc` was not found)"]);
  t.deepEqual(await missing({ ...having("cargo", "rustc", "cc"), [variable]: "absent-ld" }), [
    "a linker (`absent-ld` was not found)",
  ]);
  const working = [
    [{ [variable]: cc }],
    // It is not on PATH, but comes with the toolchain.
    [{ [variable]: "rust-lld" }],
    [{ RUSTFLAGS: `-C linker=${cc}` }],
    [{}, config(`target.${triple}.linker = "${cc}"`)],
    [{}, config(`target.'cfg(unix)'.linker = "${cc}"`)],
    [{}, config(`build.rustflags = ["-C", "linker=${cc}"]`)],
    [{}, { cargoArguments: ["--config", "other.toml"] }],
  ];
  for (const [variables, changes] of working) {
    t.deepEqual(await missing({ ...environment, ...variables }, changes), []);
  }
});

test("for several targets, one error names each Rust target and linker that is missing", async (t) => {
  // A rustc that has two more standard libraries, and links for only one of them.
  const libraries = writeFiles(scratchDirectory(), {
    "s390x-unknown-linux-gnu/libstd-0.rlib": "",
    "i686-unknown-linux-gnu/libstd-0.rlib": "",
  });
  const RUSTC = join(libraries, "rustc");
  const script = `#!/bin/sh
case "$*" in
  --print*s390x*|--print*i686*) echo "${libraries}/$4" ;;
  --target=s390x*) echo 'error: linking with \`cc\` failed: exit status: 1' >&2; exit 1 ;;
  --target=i686*) ;;
  *) exec rustc "$@" ;;
esac`;
  writeFileSync(RUSTC, script, { mode: 0o755 });
  const names = [
    triple,
    "powerpc64-unknown-linux-gnu.2.17",
    "s390x-unknown-linux-gnu",
    "i686-unknown-linux-gnu",
    triple.replace("gnu", "gun"),
  ];
  const targets = await Promise.all(names.map((requested) => findTarget({ ...HERE, requested })));
  const environment = { ...process.env, RUSTC };
  const { notes } = await t.throwsAsync(check(environment, { targets }));
  t.deepEqual(notes, [
    "missing the Rust target powerpc64-unknown-linux-gnu: run `rustup target add powerpc64-unknown-linux-gnu`",
    "missing a linker for powerpc64-unknown-linux-gnu: pass `--zig`, or name one in CARGO_TARGET_POWERPC64_UNKNOWN_LINUX_GNU_LINKER",
    "missing a linker for s390x-unknown-linux-gnu: pass `--zig`, or name one in CARGO_TARGET_S390X_UNKNOWN_LINUX_GNU_LINKER",
    `missing the Rust target ${names[4]}: rustc knows no such target; \`rustc --print target-list\` has the names`,
  ]);
  const buildsStd = { target: targets[1], cargoArguments: ["-Zbuild-std"] };
  t.deepEqual(await missing(environment, buildsStd), []);
  t.deepEqual(await missing({ ...environment, RUSTC_WRAPPER: "env" }, { targets }), []);
  const noZig = { ...having("cargo", "rustc"), RUSTC };
  t.deepEqual(await missing(noZig, { targets: targets.slice(2, 4), zig: true }), [
    "`cargo-zigbuild`, to link with zig",
    "`zig`, to link with zig",
  ]);
  const withFlags = { ...environment, RUSTFLAGS: "-Clink-arg=-B/cross" };
  t.deepEqual(await missing(withFlags, { target: targets[2] }), []);
});

test("pkg-config is asked for each library and version", async (t) => {
  const folder = writeFiles(scratchDirectory(), {
    "demo.pc": "Name: demo\nDescription: a library\nVersion: 6.1.2\n",
  });
  const PATH = `${dirname(tool("pkg-config"))}${delimiter}${process.env.PATH}`;
  const declared = { commands: ["cc"], "pkg-config": ["demo", "demo>=6", "demo >= 6.2", "absent"] };
  for (const name of ["PKG_CONFIG_PATH", `PKG_CONFIG_PATH_${triple.replaceAll("-", "_")}`]) {
    t.deepEqual(await missing({ ...process.env, PATH, [name]: folder }, { declared }), [
      "the library demo >= 6.2 (pkg-config found 6.1.2)",
      "the library absent (pkg-config did not find it)",
    ]);
  }
});

test("no library's name can become a flag", (t) => {
  for (const name of ["--help", "a --print-errors", "a >= -1", ""]) {
    t.false(v.is(prerequisitesSchema, { "pkg-config": [name] }), name);
  }
  t.true(v.is(prerequisitesSchema, { "pkg-config": ["gtk+-3.0 >= 3.24"] }));
});
