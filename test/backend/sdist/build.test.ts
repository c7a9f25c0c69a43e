import { readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import test from "ava";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { filesBelow, refusalOf, untar } from "../../support/archives.ts";
import { cargoToml } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { resolveDemo } from "../../support/resolve.ts";
import {
  binaryCrate,
  cargo,
  libraryCrate,
  list,
  pyproject,
  read,
  requestFor,
  sdistFiles,
  unpackedSdist,
  wheelFiles,
} from "../../support/sdist.ts";

const WORKSPACE = {
  "main/Cargo.toml": `${cargoToml("top")}
[workspace]
members = ["crates/*", "bindings/python"]
default-members = ["crates/unrelated"]
[workspace.package]
readme = "README.md"
[workspace.dependencies]
engine = { path = "crates/engine" }
[patch.crates-io]
patched = { path = "../patched" }`,
  "main/src/lib.rs": "// private",
  "main/README.md": "# Demo\n",
  "main/requirements.txt": "attrs>=23\n",
  "main/pyproject.toml": "[tool.ruff]\n",
  "main/bindings/python/pyproject.toml": pyproject(`dynamic = ["version", "readme", "dependencies"]
license-files = ["LICENSE"]
[tool.dynameta]
python-source = "../../python"
module-name = "demo"
[tool.dynameta.dynamic]
dependencies = { file = "../../requirements.txt" }`),
  "main/bindings/python/LICENSE": "the licence",
  "main/python/demo/__init__.py": "",
  ...binaryCrate(
    "main/bindings/python",
    `readme.workspace = true
[dependencies]
engine.workspace = true
patched = "1"
optional = { path = "../../crates/optional", optional = true }
[target.'cfg(windows)'.build-dependencies]
windows = { path = "../../crates/windows" }
[dev-dependencies]
testing = { path = "../../crates/testing" }`,
    'fn main() { print!("{}", engine::VALUE + patched::VALUE); }',
  ),
  ...libraryCrate(
    "main/crates/engine",
    '[dependencies]\nfar = { path = "../../../second/far" }',
    "pub use far::VALUE;",
  ),
  ...libraryCrate("main/crates/optional"),
  ...libraryCrate("main/crates/windows"),
  ...libraryCrate("main/crates/testing"),
  "main/crates/unrelated/Cargo.toml": cargoToml(
    "unrelated",
    'links = "x"\ndefault-run = "cli"\n[[bench]]\nname = "b"\n[dependencies]\nhelper = { path = "../../../helper" }',
  ),
  "main/crates/unrelated/build.rs": "// private",
  "main/crates/unrelated/src/bin/cli/main.rs": "// private",
  "main/crates/unrelated/benches/b.rs": "// private",
  "main/crates/unrelated/notes.md": "",
  ...libraryCrate("helper", "", "// private"),
  ...libraryCrate("patched", "", "pub const VALUE: u8 = 2;"),
  "second/Cargo.toml":
    '[workspace]\nmembers = ["far", "unused"]\n[workspace.package]\nversion = "2.0.0"',
  "second/far/Cargo.toml":
    '[package]\nname = "far"\nversion.workspace = true\n[dev-dependencies]\nunused = { path = "../unused" }',
  "second/far/src/lib.rs": "pub const VALUE: u8 = 40;",
  ...libraryCrate("second/unused"),
};

test("a member's sdist builds with --locked once the tree is gone, and packs to itself", async (t) => {
  const root = writeFiles(scratchDirectory(), WORKSPACE);
  const member = join(root, "main/bindings/python");
  cargo(member, "generate-lockfile");
  const { metadata } = await resolveDemo(member);
  const wheel = await wheelFiles(member);
  const archive = await buildSdist(requestFor(member, { env: { PATH: scratchDirectory() } }));
  rmSync(root, { recursive: true });

  const top = untar(archive);
  const crates = [
    "helper",
    "patched",
    "second/far",
    "main",
    ...["engine", "optional", "windows", "testing"].map((name) => `main/crates/${name}`),
  ];
  t.deepEqual(
    filesBelow(top),
    list(`PKG-INFO pyproject.toml LICENSE dynameta-sdist.json second/Cargo.toml
      ${crates.map((crate) => `${crate}/Cargo.toml ${crate}/src/lib.rs`).join(" ")}
      main/Cargo.lock main/README.md main/requirements.txt main/python/demo/__init__.py
      main/bindings/python/Cargo.toml main/bindings/python/LICENSE main/bindings/python/src/main.rs
      main/crates/unrelated/Cargo.toml main/crates/unrelated/build.rs
      main/crates/unrelated/benches/b.rs main/crates/unrelated/src/bin/cli/main.rs`),
  );
  t.deepEqual(
    filesBelow(top).filter((path) => read(top, path).includes("private")),
    [],
  );
  t.is(read(top, "pyproject.toml"), WORKSPACE["main/bindings/python/pyproject.toml"]);
  t.is(read(top, "PKG-INFO"), metadata);
  t.is((await resolveDemo(top)).metadata, metadata);
  t.deepEqual(await wheelFiles(top), wheel);
  t.is(cargo(join(top, "main/bindings/python"), "run --locked"), "42");
  t.deepEqual(readFileSync(await buildSdist(requestFor(top))), readFileSync(archive));
});

test("the example in the docs gives the files and the record shown", async (t) => {
  const {
    "sdist.txt": listing,
    "dynameta-sdist.json": record,
    ...files
  } = docExample("sdists.md", "workspace");
  const root = writeFiles(scratchDirectory(), {
    ...files,
    ...libraryCrate("crates/engine"),
    ...libraryCrate("crates/server"),
    ...binaryCrate("python", '[dependencies]\nengine = { path = "../crates/engine" }'),
    "python/LICENSE": "",
  });
  cargo(root, "generate-lockfile");
  const top = await unpackedSdist(join(root, "python"));
  t.deepEqual(filesBelow(top), list(listing.replace(/ +#.*/g, "")));
  t.is(read(top, "dynameta-sdist.json"), record);
});

test("a version from git, and its file, survive outside the repository", async (t) => {
  const root = makeProject({
    dynamic: ["version"],
    sources: 'version = { git = true, version-file = "demo/_version.py" }',
    files: { "demo/__init__.py": "", ".gitignore": "_version.py\n" },
  });
  commitAll(root, "v2.5rc1");
  const archive = await buildSdist(requestFor(root));
  t.is(basename(archive), "demo-2.5rc1.tar.gz");
  const top = untar(archive);
  t.regex(read(top, "demo/_version.py"), /2\.5rc1/);
  t.deepEqual(await wheelFiles(top), list("demo/__init__.py demo/_version.py"));
  const again = await unpackedSdist(top);
  t.deepEqual(filesBelow(again), filesBelow(top));
  for (const file of ["PKG-INFO", "demo/_version.py"]) t.is(read(again, file), read(top, file));
});

test("a file that a provider read goes in, even if it is ignored and excluded", async (t) => {
  const root = makeProject({
    dynamic: ["dependencies"],
    sources: 'dependencies = { file = "deps/main.txt" }',
    tool: '[tool.dynameta]\nexclude = ["*.txt"]',
    files: {
      "demo.py": "",
      "deps/main.txt": "-r more.txt",
      "deps/more.txt": "attrs",
      ".gitignore": "deps",
    },
  });
  t.deepEqual(await sdistFiles(root), list("demo.py deps/main.txt deps/more.txt"));
});

function memberOfRootCrate(project, files) {
  const root = writeFiles(scratchDirectory(), {
    "Cargo.toml": cargoToml("top", '[workspace]\nmembers = ["member"]'),
    "src/lib.rs": "",
    ...binaryCrate("member", '[dependencies]\ntop = { path = ".." }'),
    "member/pyproject.toml": pyproject(project),
    ...files,
  });
  return join(root, "member");
}

test("the project's own pyproject.toml and licence take the top", async (t) => {
  const files = {
    LICENSE: "the root's",
    "pyproject.toml": "[tool.ruff]",
    "member/LICENSE": "ours",
  };
  const top = await unpackedSdist(memberOfRootCrate('version = "1"', files));
  t.regex(read(top, "PKG-INFO"), /^License-File: LICENSE$/m);
  t.is(read(top, "LICENSE"), "ours");
  t.is(read(top, "pyproject.toml"), pyproject('version = "1"'));
});

test("they may not take the place of a file that a source reads", async (t) => {
  const project =
    'dynamic = ["version"]\n[tool.dynameta.dynamic]\nversion = { data = "../pyproject.toml", key = "project.version" }';
  const member = memberOfRootCrate(project, { "pyproject.toml": '[project]\nversion = "3"' });
  t.regex(
    await refusalOf(() => sdistFiles(member)),
    /must be at the top of the sdist, where `..\/pyproject.toml` is/,
  );
});

test("a member's source can still read its pyproject.toml", async (t) => {
  const member = memberOfRootCrate(
    'version = "1"\ndynamic = ["description"]\n[tool.dynameta.dynamic]\ndescription = { data = "pyproject.toml", key = "project.name" }',
    {},
  );
  t.is((await resolveDemo(await unpackedSdist(member))).project.description, "demo");
});

test("files that only the wheel is given are named, as a wheel from the sdist lacks them", async (t) => {
  const files = {
    "demo/__init__.py": "",
    "demo/a.bin": "",
    "demo/b.bin": "",
    ".gitignore": "*.bin",
  };
  const including = (format) =>
    makeProject({
      tool: `[tool.dynameta]\ninclude = [{ path = "demo/*.bin", format = ${format} }]`,
      files,
    });
  const refusal = await refusalOf(() => sdistFiles(including('"wheel"')));
  t.regex(refusal, /will lack `demo\/a.bin` and 1 more.*pyproject.toml:\d/s);
  t.true((await sdistFiles(including('["sdist", "wheel"]'))).includes("demo/a.bin"));
});

test("a crate with no pyproject.toml is told what an sdist needs", async (t) => {
  const root = writeFiles(scratchDirectory(), binaryCrate("."));
  t.regex(await refusalOf(() => sdistFiles(root)), /needs a pyproject.toml.*--wheel/s);
});
