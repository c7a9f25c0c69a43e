import test from "ava";
import { cargoToml, SHARED_CARGO } from "../../../support/cargo.ts";
import { makeProject } from "../../../support/project.ts";
import { python } from "../../../support/python.ts";
import { build } from "../building.ts";

const SOURCE = `
pub const SLOTS: usize = 1 << 2;
pub const MORE: usize = SLOTS * 2 + 1;
pub const HALF: i32 = -7 / 2;
pub const WRAPPED: u8 = 300u32 as u8;
pub const MOST: u32 = u32::MAX;
pub const HUGE: u64 = 18446744073709551615;
pub const LETTER: char = '/';
pub const YES: bool = true;
pub const RATIO: f64 = 1.5;
pub const MASK: u8 = !0;
pub const ORIGIN: Row = Row { cells: [0, 0, 0, 0], tail: 0 };

/// Ends a comment: */ #if
#[repr(u8)]
#[must_use]
pub enum Light { Off = 0, On = 7 }

#[repr(i64)]
pub enum Far { Back = -5000000000 }

#[repr(C, u8)]
pub enum Shape { Dot, Line(u16) }

#[repr(C)]
pub struct Row {
    pub cells: [u8; SLOTS],
    #[cfg(windows)]
    pub padding: u64,
    #[cfg(feature = "wide-rows")]
    pub more: u32,
    #[cfg(any(windows, feature = "tails"))]
    pub tail: u8,
}

#[repr(C, packed)]
pub struct Tight { pub a: u8, pub b: u32 }

#[cfg(unix)]
pub type Handle = i32;
#[cfg(not(unix))]
pub type Handle = *mut u8;

#[no_mangle]
#[must_use]
pub extern "C" fn light() -> Light { Light::On }
#[no_mangle]
#[deprecated]
pub extern "C" fn far() -> Far { Far::Back }
#[no_mangle]
pub extern "C" fn shape(out: &mut Shape) { *out = Shape::Line(9) }
#[no_mangle]
pub extern "C" fn tail(row: &Row, _: *const Tight) -> Handle { row.tail.into() }
`;

const CBINDGEN = `
language = "C++"
cpp_compat = true
pragma_once = true
includes = ["other.h"]
after_includes = """
#ifdef _WIN32
#define API __declspec(dllexport)
#endif"""
trailer = "typedef int Extra;"
fn = { prefix = "API", must_use = "MUST_USE", deprecated = "OLD" }
enum = { must_use = "MUST_USE" }
ptr = { non_null_attribute = "_Nonnull" }
layout = { packed = "PACKED" }
`;

function project(name, files) {
  const features = '[features]\ndefault = ["tails"]\ntails = []\nwide-rows = []';
  const manifest = cargoToml(name, `${features}\n[lib]\nname = "demo"\ncrate-type = ["cdylib"]`);
  return makeProject({ files: { "Cargo.toml": manifest, ...files } });
}

function evaluate(wheel, code) {
  return python(
    `import tempfile, zipfile
with tempfile.TemporaryDirectory() as site:
    zipfile.ZipFile(data).extractall(site)
    sys.path.append(site)
    from demo import ffi, lib
${code}`,
    wheel.path,
  );
}

function withHeader(header) {
  const source = '#[no_mangle] pub extern "C" fn one() -> u8 { 1 }';
  return project("own-header", { "src/lib.rs": source, "target/header.h": header });
}

test("what cbindgen writes for a C compiler reaches Python", async (t) => {
  const root = project("cffi-forms", { "src/lib.rs": SOURCE, "cbindgen.toml": CBINDGEN });
  const wheel = await build(root, { env: SHARED_CARGO });
  const seen = evaluate(
    wheel,
    `shape = ffi.new("Shape *")
lib.shape(shape)
return {
    "enums": [lib.light(), lib.On, lib.far(), shape.tag == lib.Line, shape.line],
    "sizes": [ffi.sizeof(name) for name in ("Light", "Far", "Row", "Handle", "Extra")],
    "tail": lib.tail(ffi.new("Row *", {"tail": 5}), ffi.NULL),
    "constants": [lib.SLOTS, lib.MORE, lib.HALF, lib.WRAPPED, lib.MOST, lib.LETTER, lib.YES],
    "huge": str(lib.HUGE),
}`,
  );
  t.deepEqual(seen, {
    enums: [7, 7, -5000000000, true, 9],
    sizes: [1, 8, 5, 4, 4],
    tail: 5,
    constants: [4, 9, -3, 44, 4294967295, 47, 1],
    huge: "18446744073709551615",
  });
  t.throws(() => evaluate(wheel, 'return ffi.sizeof("Tight")'), {
    message: /ffi.error: don't know the size/,
  });
  t.regex(wheel.statuses.join("\n"), /^Omitted RATIO, MASK, ORIGIN: /m);
});

test("a header of the project's own may have a guard, includes and C++ wrappers", async (t) => {
  const header = `/* demo */
#ifndef DEMO_H
#define DEMO_H
#include <stdint.h>
#define MODE 0755
#ifdef __cplusplus
extern "C" {
#endif
uint8_t one(void);
#ifdef __cplusplus
}
#endif
#endif /* DEMO_H */
`;
  t.deepEqual(evaluate(await build(withHeader(header)), "return lib.one(), lib.MODE"), [1, 0o755]);
});

test("a condition or a pragma that could change a layout is refused", async (t) => {
  const unknown = await t.throwsAsync(build(withHeader("#ifdef WIDE\nint one(void);\n#endif\n")));
  t.deepEqual(unknown.notes, ["cannot tell whether `#if defined WIDE` holds"]);
  const packed = await t.throwsAsync(build(withHeader("#pragma pack(1)\n")));
  t.deepEqual(packed.notes, ["cffi cannot follow `#pragma pack(1)`"]);
});
