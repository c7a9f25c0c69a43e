import test from "ava";
import { wheelRequirements } from "../../../backend/wheel/requires.ts";
import { refusalOf } from "../../support/archives.ts";
import { cargoToml, tinyExtension } from "../../support/cargo.ts";
import { makeProject } from "../../support/project.ts";
import { sdistFiles } from "../../support/sdist.ts";
import { build, requestFor, tinyProject } from "./building.ts";

const TOOL = { "Cargo.toml": cargoToml("demo"), "src/main.rs": "fn main() {}" };
const SCRIPT = { "demo.data/scripts/demo": "#!/bin/sh\n" };

for (const [title, spec] of Object.entries({
  "an executable and a script": { project: 'scripts.demo = "demo:main"', files: TOOL },
  "an executable and a data file": { files: { ...TOOL, ...SCRIPT } },
  "a data file and a script": { project: 'scripts.demo = "demo:main"', files: SCRIPT },
  "setuptools-rust's executable and a GUI script": {
    project: 'gui-scripts.demo = "demo:main"',
    tool: '[[tool.setuptools-rust.bins]]\ntarget = "demo"',
    files: TOOL,
  },
  "setuptools' script file and an executable": {
    tool: '[tool.setuptools]\nscript-files = ["bin/demo"]\n[[tool.setuptools-rust.bins]]\ntarget = "demo"',
    files: { ...TOOL, "bin/demo": "#!/bin/sh\n" },
  },
})) {
  test(`${title} cannot share a command`, async (t) => {
    const root = makeProject({ ...spec, files: { "demo/__init__.py": "", ...spec.files } });
    t.regex(await refusalOf(() => build(root)), /installed as the command `demo`/);
  });
}

test("without its Rust code, a project may give the command to a script", async (t) => {
  const files = { ...TOOL, "demo/__init__.py": "" };
  const root = makeProject({ project: 'scripts.demo = "demo:main"', files });
  const { info } = await build(root, { settings: { pure: "true" } });
  t.regex(info["entry_points.txt"], /demo=demo:main/);
});

test("NAME.data is the data directory of a project with no crate", async (t) => {
  const root = makeProject({ files: { "demo.py": "", ...SCRIPT } });
  t.deepEqual(Object.keys((await build(root)).files).sort(), [
    "demo-1.0.data/scripts/demo",
    "demo.py",
  ]);
  t.deepEqual(await sdistFiles(root), ["demo.data/scripts/demo", "demo.py"]);

  const other = makeProject({ files: { "demo.py": "", "demo.data/table.csv": "" } });
  t.deepEqual(Object.keys((await build(other)).files), ["demo.py"]);
});

test("a dotted name draws a warning for a library, and none for an executable", async (t) => {
  const tool = '[tool.maturin]\nmodule-name = "acme.helper"\n';
  t.is((await build(makeProject({ tool, files: TOOL }))).warnings, "");
  const library = makeProject({
    tool: `${tool}bindings = "pyo3"`,
    files: tinyExtension({ module: "helper" }),
  });
  t.regex((await build(library)).warnings, /will be imported as `helper`/);
});

test("a file of the tree that generated glue replaces is named", async (t) => {
  const cffi = tinyProject({
    files: { "target/header.h": "int one(void);", "demo/_core/__init__.py": "mine = 1" },
  });
  const { warnings } = await build(cffi, { args: ["-b", "cffi"] });
  t.regex(warnings, /`demo\/_core\/__init__.py` is replaced in the wheel/);
});

test("a frontend is asked for zig only where it is used", async (t) => {
  const requirements = (tool, settings = {}) =>
    wheelRequirements(requestFor(tinyProject({ tool }), { settings }));
  t.deepEqual(await requirements(""), []);
  t.deepEqual(await requirements("zig = true"), ["cargo-zigbuild", "ziglang"]);
  t.deepEqual(await requirements("", { "build-args": "--zig" }), ["cargo-zigbuild", "ziglang"]);
  t.deepEqual(await requirements("zig = true\npure = true"), []);
});

test("what setup.py would build is named, also where its packages are not needed", async (t) => {
  const script = 'from setuptools import setup\nsetup(cffi_modules=["make.py:ffi"])\n';
  const root = makeProject({
    tool: '[tool.dynameta]\npython-source = "python"',
    files: { "python/demo/__init__.py": "", "setup.py": script },
  });
  t.regex((await build(root)).warnings, /cffi_modules/);
});
