import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { REPOSITORY, scratchDirectory } from "./project.ts";

/** Whatever the profile, compile as fast as rustc can. */
export const QUICK_CARGO = {
  CARGO_PROFILE_RELEASE_OPT_LEVEL: "0",
  CARGO_PROFILE_DEV_DEBUG: "false",
  CARGO_INCREMENTAL: "0",
  CARGO_TARGET_DIR: undefined,
};

/**
 * For crates with dependencies, which are then compiled once for all tests. Cargo knows a crate by
 * its name and its files' dates, so two that differ must not share a name here.
 */
export const SHARED_CARGO = {
  ...QUICK_CARGO,
  CARGO_TARGET_DIR: join(REPOSITORY, ".cache/target"),
};

/** A copy of `fixtures/NAME`, without anything that a build by hand left there. */
export function copyFixture(name, root = scratchDirectory(name)) {
  const isBuilt = (path) => /^(target|dist|\.dynameta|Cargo\.lock|.*\.so)$/.test(basename(path));
  cpSync(join(REPOSITORY, "fixtures", name), root, {
    recursive: true,
    filter: (path) => !isBuilt(path),
  });
  return root;
}

export function cargoToml(name, rest = "") {
  return `[package]\nname = "${name}"\nversion = "1.0.0"\nedition = "2021"\n${rest}\n`;
}

/**
 * The files of a crate with no dependencies, which compiles in a fraction of a second. It is an
 * extension module whose `value` is the Rust expression `value`. Declare it with
 * `bindings = "pyo3"` or as an item of `ext-modules`: with no PyO3 it would pass for cffi.
 */
export function tinyExtension({
  module = "_core",
  value = "42",
  directory = ".",
  manifest = "",
} = {}) {
  const source = `
use std::ffi::{c_char, c_int, c_long, c_void};

extern "C" {
    fn PyModule_Create2(definition: *mut usize, api_version: c_int) -> *mut c_void;
    fn PyModule_AddIntConstant(module: *mut c_void, name: *const c_char, value: c_long) -> c_int;
}

#[no_mangle]
pub unsafe extern "C" fn PyInit_${module}() -> *mut c_void {
    // A PyModuleDef: a reference count, and after the rest of its base, the name.
    let definition = Box::leak(Box::new([0usize; 13]));
    definition[0] = 1;
    definition[5] = "${module}\\0".as_ptr() as usize;
    let module = PyModule_Create2(definition.as_mut_ptr(), 3);
    PyModule_AddIntConstant(module, "value\\0".as_ptr().cast(), ${value});
    module
}
`;
  const library = `${manifest}\n[lib]\ncrate-type = ["cdylib"]`;
  return {
    [`${directory}/Cargo.toml`]: cargoToml(`tiny${module.replaceAll("_", "-")}`, library),
    [`${directory}/src/lib.rs`]: source,
  };
}
