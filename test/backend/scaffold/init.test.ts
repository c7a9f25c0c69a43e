import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { parse } from "smol-toml";
import { cargoToml, tinyExtension } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import { commitAll, dynameta, git, scratchDirectory, writeFiles } from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { resolveDemo } from "../../support/resolve.ts";
import { build, install, interpreter } from "../wheel/building.ts";

const project = (files) => writeFiles(scratchDirectory(), files);
const textOf = (root) => readFileSync(join(root, "pyproject.toml"), "utf8");
const init = (root, args = [], env = {}) => dynameta(["init", ...args], { cwd: root, env });
const RUN_SETUP = ["--run-setup", "-i", tool("python")];

for (const bindings of ["pyo3", "cffi", "uniffi", "bin"]) {
  test(`of \`maturin new -b ${bindings}\`, only [build-system] changes`, async (t) => {
    const cwd = scratchDirectory();
    succeed(tool("maturin"), ["new", "-b", bindings, "--mixed", "demo"], { cwd });
    const root = join(cwd, "demo");
    const before = textOf(root);
    const { status, stderr } = init(root);
    t.is(status, 0);
    t.is(textOf(root), before.replace(/"maturin[^"]*"/g, '"dynameta"'));
    t.regex(stderr, /CI\.yml:\d+ calls `maturin-action`/);
    t.notRegex(stderr, /will not build/);
    t.is((await resolveDemo(root)).project.version, "0.1.0");
  });
}

test("`--diff` shows what is then written, and a second run changes nothing", (t) => {
  const before = `\ufeff# Ours\r
[build-system]\r
requires = [\r
  "cffi", # for build.rs\r
  "Maturin[zig]>=1",\r
]\r
build-backend = 'maturin'\r
\r
[project]\r
name = "demo"\r
version = "3.0"\r
keywords = ["own"]\r
dynamic = ["version", "keywords", "dependencies", "description"]\r
`;
  const crate = tinyExtension({ manifest: 'description = "A crate"' });
  const root = project({
    "pyproject.toml": before,
    Makefile: "dev:\n\tmaturin develop\n",
    ...crate,
  });
  const from = ["--from", "https://example.org/d.whl"];
  const shown = init(root, ["--diff", ...from]);
  t.is(textOf(root), before);
  t.regex(shown.stderr, /`version` is no longer in `dynamic`.*Makefile:2 .*dynameta develop/s);
  t.notRegex(shown.stderr, /will not build/);

  const patched = project({ "pyproject.toml": before, "a.patch": shown.stdout });
  git(patched, "apply", "a.patch");
  init(root, from);
  t.is(textOf(root), textOf(patched));
  t.is(
    textOf(root).replaceAll("'", '"'),
    before
      .replace("Maturin[zig]>=1", "dynameta[zig] @ https://example.org/d.whl")
      .replace("'maturin'", '"dynameta"')
      .replace('"version", "keywords", "dependencies", ', ""),
  );
  t.regex(init(root).stderr, /Unchanged/);
  t.is(textOf(root), textOf(patched));
});

test("a bare crate gets packaging from Cargo.toml and git", async (t) => {
  const root = project({
    "Cargo.toml": cargoToml("bare-tool", 'description = "Says hello"\nlicense = "MIT"'),
    "src/main.rs": 'fn main() { println!(env!("CARGO_PKG_VERSION")); }',
  });
  commitAll(root);
  git(root, "tag", "release-0.9");
  git(root, "config", "user.name", "Ada");
  git(root, "remote", "add", "origin", "git@example.org:ada/tool.git");
  t.is(init(root).status, 0);
  commitAll(root, "release-1.4.0");
  t.like((await resolveDemo(root)).project, {
    name: "bare-tool",
    version: "1.4.0",
    description: "Says hello",
    license: "MIT",
    authors: [{ name: "Ada" }],
    urls: { Repository: "https://example.org/ada/tool" },
  });
  t.is(install((await build(root)).path).command("bare-tool"), "1.4.0");
});

test("a crate's bindings bring their Python side", (t) => {
  const packaged = (rest) => {
    const root = project({ "Cargo.toml": cargoToml("demo", rest), "src/lib.rs": "" });
    return { stderr: init(root).stderr, ...parse(textOf(root)) };
  };
  t.deepEqual(packaged('[lib]\ncrate-type = ["cdylib"]').project.dependencies, ["cffi"]);
  t.is(
    packaged('[dependencies]\nuniffi = "0.29.1"')["build-system"].requires[1],
    "uniffi-bindgen==0.29.*",
  );
  t.regex(packaged("").stderr, /offers Python nothing yet/);
});

test("another backend's project, or none, is left alone", (t) => {
  const pyproject = '[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"\n';
  const root = project({ "pyproject.toml": pyproject, ...tinyExtension() });
  t.regex(init(root).stderr, /neither maturin nor setuptools-rust.*pyproject.toml:3/s);
  t.is(textOf(root), pyproject);
  const empty = project({});
  t.regex(init(empty).stderr, /dynameta new/);
  t.false(existsSync(join(empty, "pyproject.toml")));
});

const COMPUTED = `import os, platform
from setuptools import find_packages, setup
from setuptools_rust import Binding, RustExtension

open("ran", "w").close()
print("some noise")
with open("Cargo.toml") as manifest:
    version = next(line for line in manifest if line.startswith("version")).split('"')[1]

def extension():
    made = RustExtension("demo._core", os.path.abspath("Cargo.toml"), binding=Binding.NoBinding,
                         env={**os.environ, "ADDED": "1"})
    if platform.system() != "Plan 9":
        made.features.append("fast")
    return made

options = {key.lower(): value for key, value in [("NAME", "demo"), ("VERSION", version)]}
setup(
    long_description=open(os.environ.get("ABOUT", "README.md")).read(),
    long_description_content_type="text/markdown",
    install_requires=[name for name in sorted({"alpha>=1"}) if platform.system()],
    entry_points={"console_scripts": ["demo = demo:main"]},
    packages=[name for name in find_packages() if name != os.environ["HIDDEN"]],
    package_data={"": ["*." + os.environ["SUFFIX"]]},
    rust_extensions=[extension()],
    options={"bdist_wheel": {"py_limited_api": os.environ.get("ABI", "cp39")}},
    distclass=type("Custom", (), {}),
    **options,
)
`;

test("a computed setup.py runs only under `--run-setup`, and then builds", async (t) => {
  const root = project({
    "setup.py": COMPUTED,
    "README.md": "# Demo\n",
    "demo/__init__.py": "",
    "demo/table.csv": "",
    "extras/__init__.py": "",
    ...tinyExtension({ manifest: "[features]\nfast = []", value: 'cfg!(feature = "fast") as _' }),
  });
  t.regex(init(root).stderr, /will not build.*--run-setup/s);
  t.false(existsSync(join(root, "ran")));

  const { stderr } = init(root, RUN_SETUP, { HIDDEN: "extras", SUFFIX: "csv" });
  t.regex(stderr, /settled for this machine.*`distclass` of setup\(\) holds code/s);
  t.notRegex(stderr, /will not build/);
  const written = parse(textOf(root));
  t.deepEqual(written.project.dynamic, ["version", "scripts"]);
  t.is(written.project.readme.file, "README.md");
  t.is(written.tool.distutils.bdist_wheel["py-limited-api"], "cp39");
  t.like(written.tool["setuptools-rust"]["ext-modules"], [{ path: "Cargo.toml" }]);
  t.deepEqual({ ...written.tool["setuptools-rust"]["ext-modules"][0].env }, { ADDED: "1" });

  const wheel = await build(root);
  t.regex(wheel.name, /^demo-1\.0\.0-/);
  t.regex(wheel.info.METADATA, /^Requires-Dist: alpha>=1$/m);
  t.deepEqual(Object.keys(wheel.files), [
    "demo/__init__.py",
    `demo/_core${interpreter.extensionSuffix}`,
    "demo/table.csv",
  ]);
  t.is(install(wheel.path).run("from demo._core import value; print(value)"), "1");
});

test("what can be read from setup.py keeps following it", async (t) => {
  const root = project({
    "pyproject.toml": '[build-system]\nrequires = ["setuptools", "wheel", "setuptools_rust"]\n',
    "setup.py": `import time
from setuptools import setup
from setuptools_rust import RustExtension
setup(name="demo", version="1.%d" % bool(time.time()), description="Read", rust_extensions=[RustExtension("_core")])`,
    ...tinyExtension(),
  });
  t.regex(init(root, RUN_SETUP).stderr, /version is now fixed at 1\.1/);
  const written = parse(textOf(root));
  t.deepEqual(written["build-system"].requires, ["dynameta"]);
  t.deepEqual({ ...written.project }, { name: "demo", version: "1.1", dynamic: ["description"] });
  t.is(written.tool["setuptools-rust"], undefined);
  t.is((await resolveDemo(root)).project.description, "Read");
});

test("a setup.py that fails changes nothing", (t) => {
  const root = project({ "setup.py": "import setuptools_rust, no_such_module" });
  const { status, stderr } = init(root, RUN_SETUP);
  t.is(status, 1);
  t.regex(stderr, /No module named 'no_such_module'/);
  t.false(existsSync(join(root, "pyproject.toml")));
});
