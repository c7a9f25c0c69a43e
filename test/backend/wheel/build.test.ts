import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import test from "ava";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { prepareMetadata } from "../../../backend/wheel/prepare.ts";
import { wheelRequirements } from "../../../backend/wheel/requires.ts";
import { filesBelow, refusalOf, untar } from "../../support/archives.ts";
import { cargoToml, tinyExtension } from "../../support/cargo.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { build, install, interpreter, requestFor, tinyProject } from "./building.ts";

const CORE = `demo/_core${interpreter.extensionSuffix}`;
const VALUE = "import demo._core as core; print(core.value)";
const NO_PROGRAMS = { PATH: "/nonexistent" };

test("a project with no crate gives a pure wheel, and starts no program", async (t) => {
  const root = makeProject({
    project: `license-files = ["legal/*"]
scripts.demo = "demo:main"
gui-scripts.window = "demo:main"
entry-points."demo.plugins".one = "demo"`,
    files: {
      "src/demo/__init__.py": "def main(): print('hi')",
      "src/demo/run.sh": "",
      "legal/MIT": "Permission",
    },
  });
  chmodSync(join(root, "src/demo/run.sh"), 0o700);
  chmodSync(join(root, "legal/MIT"), 0o700);
  const wheel = await build(root, { env: NO_PROGRAMS, interpreter: undefined });
  t.is(wheel.name, "demo-1.0-py3-none-any.whl");
  t.regex(wheel.info.WHEEL, /Root-Is-Purelib: true\nTag: py3-none-any\n$/);
  t.is(wheel.info["licenses/legal/MIT"], "Permission");
  t.is(
    wheel.info["entry_points.txt"],
    "[console_scripts]\ndemo=demo:main\n[gui_scripts]\nwindow=demo:main\n[demo.plugins]\none=demo\n",
  );
  t.deepEqual(wheel.executables, ["demo/run.sh"]);
  t.is(install(wheel.path).command("demo"), "hi");
});

test("an empty wheel warns, unless no packages are asked for", async (t) => {
  t.regex((await build(makeProject())).warnings, /the wheel of `demo` is empty/);
  t.is((await build(makeProject({ tool: "[tool.dynameta]\npython-packages = []" }))).warnings, "");
});

test("the hooks before the build need no cargo", async (t) => {
  const request = requestFor(tinyProject(), { env: NO_PROGRAMS });
  t.deepEqual(await wheelRequirements(request), []);
  const directory = await prepareMetadata(request);
  t.is(basename(directory), "demo-1.0.dist-info");
  t.deepEqual(filesBelow(directory), ["METADATA"]);
});

test("the wheel repeats prepared metadata, although the version has moved on", async (t) => {
  const root = makeProject({
    dynamic: ["version"],
    sources: 'version = { git = true, version-file = "demo/_version.py" }',
    files: { "demo/__init__.py": "" },
  });
  commitAll(root, "1.0");
  const metadataDirectory = await prepareMetadata(requestFor(root));
  writeFiles(metadataDirectory, { "extra.txt": "from the frontend" });
  commitAll(root, "2.0");
  const wheel = await build(root, { metadataDirectory });
  t.is(wheel.name, "demo-1.0-py3-none-any.whl");
  t.is(wheel.info.METADATA, readFileSync(join(metadataDirectory, "METADATA"), "utf8"));
  t.is(wheel.info["extra.txt"], "from the frontend");
  t.regex(wheel.files["demo/_version.py"], /["']1\.0["']/);
  t.false(existsSync(join(root, "demo/_version.py")));

  writeFiles(metadataDirectory, { METADATA: "Name: other\nVersion: 1.0\n" });
  t.regex(await refusalOf(() => build(root, { metadataDirectory })), /not the metadata of `demo`/);
});

test("features come from the settings, by Python, and from build-args", async (t) => {
  const bits = ["always", "old", "new", "pypy", "asked"];
  const root = tinyProject({
    tool: `features = ["always",
  { feature = "old", python-version = "<3.9" },
  { feature = "new", python-version = ">=3.9", python-implementation = "CPython" },
  { feature = "pypy", python-implementation = "pypy" }]`,
    crate: {
      manifest: `[features]\n${bits.map((name) => `${name} = []`).join("\n")}`,
      value: bits.map((name, at) => `${10 ** at} * cfg!(feature = "${name}") as c_long`).join("+"),
    },
  });
  const builtValue = async (options) => install((await build(root, options)).path).run(VALUE);
  t.is(await builtValue({}), "101");
  t.is(await builtValue({ env: { MATURIN_PEP517_ARGS: "--features 'asked old'" } }), "10010");
});

test("a frontend gets a plain Linux tag, unless build-args ask for more", async (t) => {
  const root = tinyProject({ tool: 'compatibility = "manylinux_2_39"' });
  t.regex((await build(root)).name, /-linux_\w+\.whl$/);
  t.regex((await build(root, { caller: "command" })).name, /-manylinux_2_39_\w+\.whl$/);
  const settings = { "build-args": "--compatibility manylinux_2_38" };
  t.regex((await build(root, { settings })).name, /-manylinux_2_38_\w+\.whl$/);
});

test("an executable of the extension's crate gets none of the extension's flags", async (t) => {
  const report =
    'println!("{} {}", cfg!(extension), option_env!("PYO3_BUILD_EXTENSION_MODULE").is_some())';
  const root = tinyProject({
    tool: 'rustc-args = ["--cfg", "extension"]\n[[tool.dynameta.bins]]\ntarget = { tiny-core = "report" }',
    crate: {
      value:
        'cfg!(extension) as c_long + option_env!("PYO3_BUILD_EXTENSION_MODULE").is_some() as c_long',
    },
    files: { "src/main.rs": `fn main() { ${report} }` },
  });
  const venv = install((await build(root, { env: { RUSTFLAGS: "-Awarnings" } })).path);
  t.is(venv.run(VALUE), "2");
  t.is(venv.command("report"), "false false");
});

test("one crate gives two modules, and an executable goes inside the package", async (t) => {
  const root = makeProject({
    tool: `[tool.setuptools-rust]
ext-modules = [
  { target = "demo.a._core", binding = "NoBinding", env = { NUMBER = "1" } },
  { target = "demo.b._core", binding = "NoBinding", env = { NUMBER = "22" }, strip = "All" },
  { target = "demo.helper", binding = "Exec", path = "helper/Cargo.toml", script = true },
]`,
    files: {
      "demo/__init__.py": "",
      ...tinyExtension({ value: 'env!("NUMBER").len() as c_long' }),
      "helper/Cargo.toml": cargoToml("helper"),
      "helper/src/main.rs": 'fn main() { println!("helped") }',
    },
  });
  const wheel = await build(root);
  t.true(wheel.executables.includes("demo/helper"));
  const venv = install(wheel.path);
  t.is(
    venv.run(
      "from demo.a import _core as a; from demo.b import _core as b; print(a.value, b.value)",
    ),
    "1 2",
  );
  t.is(venv.command("helper"), "helped");
});

test("two builds at once each pack their own artifact", async (t) => {
  const root = tinyProject({ crate: { value: 'env!("NUMBER").len() as c_long' } });
  const lengths = [1, 2, 3];
  const wheels = await Promise.all(
    lengths.map((length) => build(root, { env: { NUMBER: "x".repeat(length) } })),
  );
  t.deepEqual(
    wheels.map(({ path }) => Number(install(path).run(VALUE))),
    lengths,
  );
  t.true(wheels.some(({ statuses }) => statuses.some((line) => line.startsWith("Waiting"))));
});

test("with the target directory elsewhere, nothing in the source tree is written", async (t) => {
  const root = tinyProject();
  const env = { CARGO_TARGET_DIR: scratchDirectory("target") };
  await build(root, { env });
  t.deepEqual(readdirSync(root).sort(), [
    "Cargo.lock",
    "Cargo.toml",
    "demo",
    "pyproject.toml",
    "src",
  ]);
  const blocked = { CARGO_TARGET_DIR: join(root, "Cargo.toml/target") };
  t.regex(await refusalOf(() => build(root, { env: blocked })), /cannot write.*CARGO_TARGET_DIR/s);
});

for (const variable of ["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"]) {
  test(`a second sdist is compiled, although it is dated before the build in ${variable}`, async (t) => {
    const env = { [variable]: scratchDirectory("target") };
    for (const value of ["1", "2"]) {
      const request = requestFor(tinyProject({ crate: { value } }), {
        env: { SOURCE_DATE_EPOCH: "1000000000" },
      });
      const wheel = await build(untar(await buildSdist(request)), { env });
      t.is(install(wheel.path).run(VALUE), value);
    }
  });
}

test("a header in the target directory spares cbindgen, and cffi is detected", async (t) => {
  const root = makeProject({
    files: {
      "demo/__init__.py": "",
      "Cargo.toml": cargoToml("demo", '[lib]\ncrate-type = ["cdylib"]'),
      "src/lib.rs": '#[no_mangle] pub extern "C" fn one() -> i32 { 1 }',
      "target/header.h": "int one(void);",
    },
  });
  t.deepEqual(await wheelRequirements(requestFor(root)), ["cffi"]);
  const { files } = await build(root);
  t.deepEqual(Object.keys(files), [
    "demo/__init__.py",
    "demo/demo/__init__.py",
    "demo/demo/ffi.py",
    "demo/demo/libdemo.so",
  ]);
  t.regex(files["demo/demo/ffi.py"], /one/);
});

test("a crate's own uniffi-bindgen is run, and uniffi.toml is heeded", async (t) => {
  const generator = `fn main() {
    let out = std::env::args().skip_while(|word| word != "--out-dir").nth(1).unwrap();
    for name in ["own", "foreign"] { std::fs::write(format!("{out}/{name}.py"), "").unwrap() }
  }`;
  const root = makeProject({
    tool: '[tool.maturin]\nbindings = "uniffi"\nsbom.include = ["bom.json"]',
    files: {
      "Cargo.toml": cargoToml("demo"),
      "src/lib.rs": "",
      "src/bin/uniffi-bindgen.rs": generator,
      "uniffi.toml": '[bindings.python]\ncdylib_name = "named"\nexternal_packages.foreign = "x"',
      "bom.json": "{}",
    },
  });
  const { files, info } = await build(root);
  t.deepEqual(Object.keys(files), ["demo/__init__.py", "demo/libnamed.so", "demo/own.py"]);
  t.regex(files["demo/__init__.py"], /^from \.own import \*[^\n]*\n$/);
  t.is(info["sboms/bom.json"], "{}");
});

test("metadata is never taken from one crate while -m builds another", async (t) => {
  const root = makeProject({
    dynamic: ["version"],
    files: { "Cargo.toml": cargoToml("top"), "x/Cargo.toml": cargoToml("x"), "x/src/main.rs": "" },
  });
  const refusal = await refusalOf(() => build(root, { args: ["-m", "x/Cargo.toml"] }));
  t.regex(refusal, /`version` comes from `Cargo.toml`, but .* `x\/Cargo.toml`/);
});

test("a compile error names the module, carries the project's message and leaves no wheel", async (t) => {
  const root = tinyProject({
    tool: 'messages.after-failure = "Ask us."',
    files: { "src/lib.rs": "broken" },
  });
  const outputDirectory = scratchDirectory("dist");
  const refusal = await refusalOf(() => build(root, { outputDirectory }));
  t.regex(refusal, /cargo could not build `demo._core`.*Ask us\./s);
  t.deepEqual(readdirSync(outputDirectory), []);
});

test("a second build runs cargo once, and still explains a cargo that has gone", async (t) => {
  const root = tinyProject();
  const log = join(root, "log");
  writeFiles(root, { spy: `#!/bin/sh\necho "$1" >> '${log}'\nexec cargo "$@"\n` });
  chmodSync(join(root, "spy"), 0o755);
  const env = { CARGO: join(root, "spy") };
  await build(root, { env });
  await build(root, { env });
  t.is(readFileSync(log, "utf8"), "--version\nrustc\nrustc\n");
  const refusal = await refusalOf(() => build(root, { env: NO_PROGRAMS }));
  t.regex(refusal, /cannot build demo 1.0 from source.*cargo was not found/s);
});

test("an optional extension that fails is left out, and the other stays", async (t) => {
  const root = makeProject({
    tool: `[tool.dynameta]
ext-modules = [
  { target = "demo._extra", path = "extra/Cargo.toml", optional = true, rust-version = ">=999" },
  { target = "demo._core" },
]`,
    files: {
      "demo/__init__.py": "",
      "demo/_extra.abi3.so": "stale",
      ...tinyExtension(),
      ...tinyExtension({ module: "_extra", directory: "extra" }),
    },
  });
  const wheel = await build(root);
  t.deepEqual(Object.keys(wheel.files), ["demo/__init__.py", CORE]);
  t.regex(wheel.warnings, /WITHOUT its optional extension `demo._extra`.*Rust >=999/s);
  t.regex(await refusalOf(() => build(root, { env: { CIBUILDWHEEL: "1" } })), /Rust >=999/);
});

test("a retry that may keep an optional extension comes before giving it up", async (t) => {
  const root = tinyProject({
    tool: `optional = true
features = ["absent"]
messages.after-success = "Done."
[[tool.dynameta.overrides]]
if.failed = true
features = []`,
  });
  const wheel = await build(root);
  t.true(CORE in wheel.files);
  t.regex(wheel.warnings, /tried again with other settings/);
  t.deepEqual(wheel.statuses, ["Note Done."]);
});

test("without its Rust code, a project with no Python has nothing to install", async (t) => {
  const root = makeProject({ files: tinyExtension({ module: "demo" }) });
  t.regex(await refusalOf(() => build(root, { settings: { pure: "true" } })), /nothing to install/);
});

test("fail = true stops the metadata hook too", async (t) => {
  const root = tinyProject({
    tool: "[[tool.dynameta.overrides]]\nif.env.STOP = true\nfail = true",
  });
  const request = requestFor(root, { env: { STOP: "1" } });
  t.regex(await refusalOf(() => prepareMetadata(request)), /refuses to be built here/);
});
