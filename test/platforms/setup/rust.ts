/** A Rust with a standard library for each target, and zig to link for them. */

import { cpSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeFiles } from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { attempt, cached, emptied, isSetUp, setUp, succeed } from "../support.ts";
import { unpackPackages, withDependencies } from "./debian.ts";

export const LINUX = "x86_64-unknown-linux-gnu";
export const LINUX_ARM = "aarch64-unknown-linux-gnu";
export const MUSL = "x86_64-unknown-linux-musl";
export const MAC = "aarch64-apple-darwin";
export const MAC_INTEL = "x86_64-apple-darwin";
export const WINDOWS = "x86_64-pc-windows-gnu";
const TARGETS = [LINUX_ARM, MUSL, MAC, MAC_INTEL, WINDOWS];

/** Without setuptools, so that pip cannot run the setup.py of anything that it downloads. */
export async function setUpVenv() {
  await setUp("venv", async () => {
    await succeed(tool("python"), ["-m", "venv", "--without-pip", emptied(cached("venv"))]);
    const packages = ["pip==26.3.1", "ziglang==0.17.1", "cargo-zigbuild==0.24.1"];
    const python = cached("venv/bin/python");
    await succeed(tool("pip"), ["--python", python, "install", "--no-compile", ...packages]);
  });
}

/** The variables with which dynameta builds for each of the targets. */
export async function setUpCrossTools() {
  const rust = (await hasRustupTargets()) ? { PATH: process.env.PATH } : await setUpDebianRust();
  return {
    ...rust,
    PATH: `${rust.PATH}:${cached("venv/bin")}`,
    CARGO_ZIGBUILD_PYTHON_PATH: cached("venv/bin/python"),
    CARGO_ZIGBUILD_CACHE_DIR: cached("zig-cache/wrappers"),
    ZIG_GLOBAL_CACHE_DIR: cached("zig-cache"),
  };
}

async function hasRustupTargets() {
  const rustup = (...args) => attempt("rustup", ["target", ...args]).catch(() => ({ stdout: "" }));
  const installed = (await rustup("list", "--installed")).stdout.split("\n");
  if (TARGETS.every((target) => installed.includes(target))) return true;
  return !isSetUp("rust") && (await rustup("add", ...TARGETS)).status === 0;
}

/** Where rustup's targets cannot be had: Debian's own Rust, which comes with its library's source. */
async function setUpDebianRust() {
  const root = cached("rust");
  const env = {
    PATH: `${root}/usr/bin:${process.env.PATH}`,
    LD_LIBRARY_PATH: `${root}/usr/lib:${root}/usr/lib/x86_64-linux-gnu`,
    CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUSTFLAGS: `-L${root}/ssp`,
  };
  await setUp("rust", async () => {
    const names = ["rustc-web", "cargo-web", "libstd-rust-web-dev", "rust-web-src"];
    await unpackPackages("amd64", await withDependencies(names), emptied(root));
    // rustc strips Mach-O files with it.
    symlinkSync("/usr/bin/llvm-objcopy", join(root, "usr/bin/rust-objcopy"));
    // This rustc links mingw's stack protector, which zig lacks and Rust's code does not call.
    writeFiles(root, { "ssp/libssp.a": "!<arch>\n", "ssp/libssp_nonshared.a": "!<arch>\n" });
  });
  for (const target of TARGETS) {
    await setUp(`std-${target}`, async () => {
      const library = emptied(join(root, "usr/lib/rustlib", target, "lib"));
      await (target === LINUX_ARM ? unpackArmLibrary(library) : buildLibrary(target, library, env));
      if (target === MUSL) await addMuslObjects(join(library, "self-contained"));
    });
  }
  return env;
}

async function unpackArmLibrary(library) {
  const root = emptied(cached("downloads/arm64-std"));
  await unpackPackages("arm64", ["libstd-rust-web-dev"], root);
  const unpacked = join(root, "usr/lib/rustlib", LINUX_ARM, "lib");
  copyLibraries(unpacked, library);
}

async function buildLibrary(target, library, env) {
  const cwd = writeFiles(cached("downloads/stdseed"), {
    "Cargo.toml": '[package]\nname = "stdseed"\nversion = "0.1.0"\nedition = "2021"\n[workspace]\n',
    "src/lib.rs": "",
  });
  const quick = { CARGO_PROFILE_DEV_DEBUG: "0", CARGO_PROFILE_DEV_DEBUG_ASSERTIONS: "false" };
  await succeed(
    "cargo",
    ["build", "-Zbuild-std=std,panic_unwind,panic_abort", "--target", target],
    {
      cwd,
      env: { ...env, ...quick, RUSTC_BOOTSTRAP: "1", CARGO_TARGET_DIR: join(cwd, "target") },
    },
  );
  copyLibraries(join(cwd, "target", target, "debug/deps"), library);
}

function copyLibraries(from, to) {
  const names = readdirSync(from).filter((name) => /^(?!libstdseed).*\.(rlib|rmeta)$/.test(name));
  for (const name of names) cpSync(join(from, name), join(to, name));
}

/** rustc names these files for a static program, and rustup's target would bring them. */
async function addMuslObjects(folder) {
  const gcc = dirname(await succeed("gcc", ["-print-libgcc-file-name"]));
  const copy = (from, pattern) => {
    for (const name of readdirSync(from).filter((each) => pattern.test(each))) {
      cpSync(join(from, name), join(folder, name));
    }
  };
  copy("/usr/lib/x86_64-linux-musl", /^libc\.a$|crt.*\.o$/);
  copy(gcc, /^crt(begin|end)S?\.o$/);
  cpSync(join(gcc, "libgcc_eh.a"), join(folder, "libunwind.a"));
}
