import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { buildSdist, buildSdistOf } from "../../../backend/sdist/build.ts";
import { openForBuild } from "../../../backend/tree/open.ts";
import { filesBelow, refusalOf, untar } from "../../support/archives.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import {
  binaryCrate,
  cargo,
  emptyFiles,
  libraryCrate,
  list,
  makeSymlinks,
  pyproject,
  read,
  requestFor,
  sdistAndWarnings,
  sdistFiles,
  unpackedSdist,
} from "../../support/sdist.ts";

const MAIN = `
/* /* mod commented; */ " mod commented; */
const QUOTES: (char, &str) = ('"', r#"" mod commented; "#); // mod commented;
mod plain;
#[path = "../../shared/far.rs"] mod far;
#[cfg_attr(windows, path = "os/windows.rs")] mod os;
mod inline { pub mod deep; #[path = "other.rs"] pub mod renamed; }
#[cfg(test)] mod tests { const BIG: &[u8] = include_bytes!("../big.bin"); }
include!("generated.rs");
fn main() {
    print!("{}", include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/../notes", ".txt")));
    assert!(include_str!("../pyproject.toml").contains("demo"));
}`;

test("every file that rustc reads goes in, wherever it is and whatever leaves it out", async (t) => {
  const needed = `py/src/plain/child.rs shared/beside.rs py/src/os.rs py/src/os/windows.rs
    py/src/inline/deep/mod.rs py/src/inline/other.rs py/src/generated.rs helper.rs`;
  const root = writeFiles(scratchDirectory(), {
    ...emptyFiles(`${needed} py/src/commented.rs py/big.bin shared/unused.rs`),
    ...binaryCrate("py", 'include = ["src/main.rs"]\nbuild = "../build.rs"', MAIN),
    "py/pyproject.toml": pyproject(),
    "py/src/plain.rs": "mod child;",
    "shared/far.rs": "mod beside;",
    "build.rs": "mod helper; fn main() {}",
    "notes.txt": "notes",
    ".gitignore": "generated.rs",
  });
  commitAll(root);
  const { top, warnings } = await sdistAndWarnings(join(root, "py"));
  t.deepEqual(warnings, [
    "the sdist has `src/generated.rs`, which `src/main.rs` needs: git ignores it",
  ]);
  rmSync(root, { recursive: true });
  t.deepEqual(
    filesBelow(top),
    list(`${needed} PKG-INFO pyproject.toml dynameta-sdist.json build.rs notes.txt shared/far.rs
      py/Cargo.lock py/Cargo.toml py/pyproject.toml py/src/main.rs py/src/plain.rs`),
  );
  t.is(cargo(join(top, "py"), "run --locked"), "notes");
});

test("a module that is excluded, or outside the repository, is named", async (t) => {
  const main = 'mod a; #[cfg(feature = "b")] mod b; #[path = "../../c.rs"] mod c; fn main() {}';
  const root = makeProject({
    tool: '[tool.dynameta]\nexclude = ["a.rs", "b.rs"]',
    files: { ...binaryCrate(".", "", main), ...emptyFiles("src/a.rs src/b.rs ../c.rs") },
  });
  commitAll(root);
  t.deepEqual((await sdistAndWarnings(root)).warnings, [
    "the sdist lacks `src/a.rs`, which `src/main.rs` needs: it is excluded",
    "the sdist lacks `../c.rs`, which `src/main.rs` needs: it is outside the project",
  ]);
});

test("a hidden file that git does not track is published only through `include`", async (t) => {
  const main = 'fn main() { include_str!("../.env"); }';
  const files = { ...binaryCrate(".", "", main), ".env": "secret", ".gitignore": ".env" };
  const { top, warnings } = await sdistAndWarnings(makeProject({ files }));
  t.false(filesBelow(top).includes(".env"));
  t.regex(warnings.join(), /the sdist lacks `.env`/);
  const tool = '[tool.dynameta]\ninclude = [".env"]';
  t.true((await sdistFiles(makeProject({ tool, files }))).includes(".env"));
});

test("a path that goes above all of the files and back still leads there", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    ...binaryCrate("crates/py", '[dependencies]\nengine.path = "../../crates/engine"'),
    ...libraryCrate("crates/engine"),
    "crates/py/pyproject.toml": pyproject(),
  });
  const top = await unpackedSdist(join(root, "crates/py"));
  t.notThrows(() => cargo(join(top, "crates/py"), "metadata --locked"));
});

test("in a crate behind a link, `..` leads where it did", async (t) => {
  const source = 'pub const TEXT: &str = include_str!("../../text");';
  const main = 'fn main() { print!("{}", engine::TEXT); }';
  const root = makeProject({
    files: {
      ...binaryCrate(".", 'exclude = ["far"]\n[dependencies]\nengine.path = "engine"', main),
      ...libraryCrate("far/engine", "", source),
      "far/text": "far",
    },
  });
  const top = await unpackedSdist(makeSymlinks(root, { engine: "far/engine" }));
  t.is(cargo(top, "run --locked"), "far");
});

for (const dependencies of ['[dependencies]\nengine.path = "../engine"', ""]) {
  test(`the licence of a member that is ${dependencies ? "used" : "unused"} is not replaced by the project's`, async (t) => {
    const root = writeFiles(scratchDirectory(), {
      "Cargo.toml": '[workspace]\nmembers = ["py", "engine"]',
      ...libraryCrate("engine", 'license-file = "../LICENSE"'),
      ...binaryCrate("py", dependencies),
      LICENSE: "the engine's",
      "py/LICENSE": "ours",
      "py/pyproject.toml": pyproject(),
    });
    const archive = await buildSdist(requestFor(join(root, "py")));
    const top = untar(archive);
    t.is(read(top, "LICENSE"), "ours");
    t.is(read(top, "workspace/engine/../LICENSE"), "the engine's");
    t.deepEqual(readFileSync(await buildSdist(requestFor(top))), readFileSync(archive));
  });
}

test("the member that generates uniffi's bindings is whole, if they are used", async (t) => {
  const withBindings = (bindings) =>
    makeProject({
      tool: `[tool.maturin]\nbindings = "${bindings}"\nmanifest-path = "engine/Cargo.toml"`,
      files: {
        "Cargo.toml": '[workspace]\nmembers = ["engine", "tools"]',
        ...libraryCrate("engine", 'include = ["src"]\n[lib]\ncrate-type = ["cdylib"]'),
        "engine/uniffi.toml": "// real",
        ...libraryCrate("tools", '[dependencies]\nhelper.path = "../helper"'),
        "tools/src/bin/uniffi-bindgen.rs": "// real",
        ...libraryCrate("helper", "", "// real"),
      },
    });
  const realIn = (top) => filesBelow(top).filter((file) => read(top, file) === "// real");
  t.deepEqual(
    realIn(await unpackedSdist(withBindings("uniffi"))),
    list("engine/uniffi.toml helper/src/lib.rs tools/src/bin/uniffi-bindgen.rs"),
  );
  t.deepEqual(realIn(await unpackedSdist(withBindings("pyo3"))), ["engine/uniffi.toml"]);
});

test("a path with a backslash is named, as it works only on Windows", async (t) => {
  const root = makeProject({
    tool: "[tool.ruff]\nsrc = ['src\\main.rs']",
    files: binaryCrate(".", "description = 'a\\b'\nreadme = 'docs\\a.md'"),
  });
  writeFiles(root, { "docs/a.md": "" });
  t.regex(await refusalOf(() => sdistFiles(root)), /`docs\\a.md` has a backslash.*Cargo.toml:6/s);
  t.is((await sdistAndWarnings(root)).warnings.length, 1);
});

test("a name that is spelt otherwise on the disk is an error that says so", async (t) => {
  const root = makeProject({ files: emptyFiles("demo.py docs/README.md") });
  for (const [written, message] of [
    ["docs/readme.md", /`docs\/readme.md` is spelt `docs\/README.md` on the disk/],
    ["Docs/README.md", /`Docs` is spelt `docs` on the disk/],
  ]) {
    // What reading the file leaves behind where names have no case.
    const opened = openForBuild(root);
    opened.files.inputs.add(join(root, written));
    t.regex(await refusalOf(() => buildSdistOf(opened, requestFor(root))), message);
  }
});
