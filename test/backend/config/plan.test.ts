import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import test from "ava";
import { rustcCommand } from "../../../backend/cargo/command.ts";
import { nameOf } from "../../../backend/config/build-plan.ts";
import { EXTENSION_ENTRIES } from "../../../backend/config/extension-schema.ts";
import { parseFlags, WHEEL_FLAGS } from "../../../backend/config/flags.ts";
import { MATURIN_ENTRIES } from "../../../backend/config/maturin-schema.ts";
import { planBuild } from "../../../backend/config/plan.ts";
import { openProject } from "../../../dialects/resolve.ts";
import { refusalOf } from "../../support/archives.ts";
import { cargoToml, copyFixture } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { makeProject, REPOSITORY, scratchDirectory, writeFiles } from "../../support/project.ts";
import { rendered } from "../../support/resolve.ts";

const CDYLIB = '[lib]\ncrate-type = ["cdylib"]';
const LIBRARY = { "Cargo.toml": cargoToml("demo", CDYLIB), "src/lib.rs": "" };
const NOTHING_ADDED = { cargoArguments: [], rustcArguments: [] };

/** `commands` holds what follows the manifest in each run of cargo. */
async function planOf(root, { state = "wheel", args = [], ...request } = {}) {
  const warnings = [];
  const plan = await planBuild(
    openProject(root),
    {
      caller: "frontend",
      settings: {},
      environment: {},
      onWarning: (each) => warnings.push(each),
      ...request,
    },
    { state, flags: parseFlags(args) },
  );
  return {
    ...plan,
    names: plan.units.map(nameOf),
    commands: plan.units.map((unit) =>
      rustcCommand(unit, undefined, NOTHING_ADDED).slice(3).join(" "),
    ),
    packages: plan.tree.packages.map((path) => relative(root, path)),
    warnings: rendered(warnings),
  };
}

const plan = (tool, files = {}, options = {}) =>
  planOf(makeProject({ tool, files: { ...LIBRARY, ...files } }), options);

test("every cargo option reaches cargo, joined to its value, and our table wins", async (t) => {
  const { commands } = await plan(`[tool.maturin]
profile = "ignored"
features = ["a b", "--c"]
all-features = true
no-default-features = true
locked = true
frozen = true
config = ["--evil"]
unstable-flags = ["build-std"]
rustc-args = ["-Cpanic=abort"]
strip = true
[tool.dynameta]
profile = "--ours"`);
  t.deepEqual(commands, [
    "--lib --profile=--ours --features=a,b,--c --all-features --no-default-features --locked --frozen --config=--evil -Zbuild-std -- -Cpanic=abort -C strip=symbols",
  ]);
});

test("flags outrank build-args, which outrank the variable and the settings", async (t) => {
  const tool = '[tool.maturin]\nprofile = "table"\nstrip = true';
  const environment = { MATURIN_PEP517_ARGS: "--profile variable --strip false" };
  const settings = { "maturin.build-args": ["--profile", "two words"], "build-args": "-r" };
  const command = async (options) => (await plan(tool, {}, options)).commands[0];
  t.is(await command({ environment }), "--lib --profile=variable");
  t.regex(await command({ environment, caller: "command" }), /=table/);
  t.regex(await command({ environment, settings }), /=two words -- -C strip/);
  t.regex(await command({ environment, settings, args: ["--profile=flag"] }), /=flag/);
  t.is(await command({ environment: { MATURIN_STRIP: "false" } }), "--lib --profile=table");
});

test("flags are read as maturin reads them", (t) => {
  t.deepEqual(
    parseFlags("-i a b --compatibility=pypi --strip -Fx -vv -j2 -- --zig -i".split(" ")),
    {
      interpreter: ["a", "b"],
      compatibility: ["pypi"],
      strip: true,
      features: ["x"],
      verbose: true,
      jobs: "2",
      "rustc-args": ["--zig", "-i"],
    },
  );
  t.throws(() => parseFlags(["--zag"]), { message: /--zag/ });
  t.throws(() => parseFlags(["--compatibility", "--locked"]));
  t.throws(() => parseFlags(["--locked", "stray"]), { message: /stray/ });
});

test("a misspelt -C key gets a warning, unless the project may mean it", async (t) => {
  const settings = { optinal: "false", flavour: "x", "maturin.build-args": "" };
  const { warnings } = await plan("", {}, { settings });
  t.regex(warnings, /`-C optinal` is not a build setting.*did you mean `optional`/s);
  t.notRegex(warnings, /flavour|maturin/);
  const override = "[[tool.dynameta.overrides]]\nif.setting.optinal = true\nstrip = true";
  t.is((await plan(override, {}, { settings })).warnings, "");
});

test("the data directory of an executable may keep the hyphen of its name", async (t) => {
  for (const name of ["my-tool.data", "my_tool.data"]) {
    const root = writeFiles(scratchDirectory(), {
      "pyproject.toml": '[project]\nname = "my-tool"\nversion = "1"',
      "Cargo.toml": cargoToml("tool"),
      "src/main.rs": "",
      [`${name}/data/file`]: "",
    });
    t.is((await planOf(root)).tree.data, join(root, name));
  }
});

test("setuptools-rust's empty target and SemVer ranges are read", async (t) => {
  const entry = (range) =>
    `[[tool.setuptools-rust.ext-modules]]\ntarget = ""\nrust-version = "${range}"`;
  const ranges = {
    "^1.74": ">=1.74,==1.*",
    "~1.74.1": ">=1.74.1,==1.74.*",
    "1.70,<2": ">=1.70,<2",
  };
  for (const [range, specifier] of Object.entries(ranges)) {
    const { names, units } = await plan(entry(range));
    t.deepEqual([names, units[0].rustVersion], [["demo"], specifier]);
  }
});

test("each way of building has its tool's default profile", async (t) => {
  const profile = async (...args) => (await plan(...args)).units[0].profile;
  const editable = { state: "editable" };
  const extension = '[[tool.setuptools-rust.ext-modules]]\ntarget = "demo"\n';
  t.is(await profile("", {}, { caller: "command" }), "release");
  t.is(await profile("", {}, editable), "release");
  t.is(await profile("", {}, { ...editable, caller: "command" }), "dev");
  t.is(await profile('[tool.maturin]\nprofile = "a"\neditable-profile = "b"', {}, editable), "b");
  t.is(await profile(extension, {}, editable), "dev");
  t.is(await profile(`${extension}debug = false`, {}, editable), "release");
  const own = `${extension}args = ["--profile", "own", "--locked"]`;
  t.deepEqual((await plan(own, {}, { args: ["--locked"] })).commands, [
    "--lib --profile=own --locked",
  ]);
  t.is(await profile(own, {}, { environment: { SETUPTOOLS_RUST_CARGO_PROFILE: "set" } }), "set");
});

test("the module's name and place follow maturin's rules", async (t) => {
  const named = { "Cargo.toml": cargoToml("demo", `${CDYLIB}\nname = "inner"`) };
  t.like(await plan("", named), { names: ["inner"], packages: [] });
  t.like(await plan("", { "demo/x.py": "" }), { names: ["demo.demo"], packages: ["demo"] });
  t.like(await plan("", { "demo/Cargo.toml": "", "python/demo/x.py": "" }), { names: ["demo"] });
  const listed = '[tool.maturin]\nmodule-name = "a.b._c"\npython-packages = ["more", "one"]';
  t.like(await plan(listed, { "a/x.py": "", "more/x.py": "", "one.py": "" }), {
    names: ["a.b._c"],
    packages: ["a", "more", "one.py"],
  });
  t.regex((await plan('[tool.maturin]\nmodule-name = "a._c"')).warnings, /imported as `_c`/);
});

test("executables are found as cargo finds them", async (t) => {
  const manifest = `[features]
default = ["x"]
x = ["y"]
y = []
[[bin]]
name = "renamed"
path = "src/main.rs"
required-features = ["y"]`;
  const files = {
    "Cargo.toml": cargoToml("demo", manifest),
    "src/main.rs": "",
    "src/bin/a.rs": "",
    "src/bin/b/main.rs": "",
    "src/bin/helpers/mod.rs": "",
  };
  t.deepEqual((await plan("", files)).names, ["renamed", "a", "b"]);
  t.deepEqual((await plan("", files, { args: ["--no-default-features"] })).names, ["a", "b"]);
  t.deepEqual((await plan('[tool.maturin]\ntargets = [{ name = "b" }]', files)).names, ["b"]);
  t.deepEqual((await plan('[tool.maturin]\nbindings = "pyo3"', files)).commands, [
    "--lib --crate-type=cdylib --profile=release",
  ]);
});

test("declared units stand beside maturin's crate, or take its place", async (t) => {
  const files = { "src/main.rs": "", "two/Cargo.toml": cargoToml("two", CDYLIB), "demo/x.py": "" };
  const second = 'ext-modules = [{ target = "demo.two", path = "two/Cargo.toml" }]';
  const bins = 'bins = [{ target = "demo" }]';
  const beside = await plan(`[tool.dynameta]\nfeatures = ["x"]\n${second}\n${bins}`, files);
  t.deepEqual(beside.names, ["demo.demo", "demo.two", "demo"]);
  t.deepEqual(
    beside.units.map(({ features }) => features.length),
    [1, 0, 0],
  );
  const replaced = await plan('[tool.dynameta]\next-modules = [{ target = "demo.one" }]', files);
  t.like(replaced, { names: ["demo.one"], packages: ["demo"] });
  t.deepEqual((await plan(`[tool.setuptools-rust]\n${second}`, files)).names, ["demo.two"]);
});

test("setuptools-rust's PyO3 features are added where they are needed", async (t) => {
  const features = async (dependency, tool = "", files = {}) => {
    const manifest = cargoToml("demo", `${CDYLIB}\n[dependencies]\n${dependency}`);
    const extension = `[[tool.setuptools-rust.ext-modules]]\ntarget = "demo"\n${tool}`;
    const { units } = await plan(extension, { "Cargo.toml": manifest, ...files });
    return units[0].features.map(({ name }) => name);
  };
  const limited = '[tool.distutils.bdist_wheel]\npy-limited-api = "cp310"';
  t.deepEqual(await features('py = { package = "pyo3", version = "0.22" }'), [
    "py/extension-module",
  ]);
  t.deepEqual(await features('pyo3 = "0.30"', limited), ["pyo3/abi3-py310"]);
  t.deepEqual(await features('pyo3 = "0.30"', `py-limited-api = false\n${limited}`), []);
  const setupCfg = { "setup.cfg": "[bdist_wheel]\npy_limited_api = cp39" };
  t.deepEqual(await features('pyo3 = "0.30"', "", setupCfg), ["pyo3/abi3-py39"]);
});

test("the target directory is found as cargo finds it", async (t) => {
  const root = makeProject({
    tool: '[tool.maturin]\nmanifest-path = "member/Cargo.toml"',
    files: {
      "Cargo.toml": '[workspace]\nmembers = ["member"]',
      "member/Cargo.toml": cargoToml("demo", CDYLIB),
    },
  });
  const found = async (environment) =>
    relative(root, (await planOf(root, { environment })).tree.targetDirectory);
  t.is(await found({ CARGO_HOME: root }), "target");
  writeFiles(root, { ".cargo/config.toml": 'build.target-dir = "configured"' });
  t.is(await found({}), "configured");
  t.is(await found({ CARGO_TARGET_DIR: "given" }), "given");
});

test("a key that has no effect warns at its line, and fails under --strict", async (t) => {
  const tool = `[tool.maturin]
module_name = "x"
sbom.rsut = true
constructor = 1
target.x86_64-apple-darwin.note = "x"
targets = [{ name = "demo", bindings = "pyo3" }]
features = ["a", { feature = "b", python_version = ">=3" }]
include = [{ path = "Cargo.toml", format = "sdist", why = "x" }]`;
  const { warnings, tree } = await plan(tool);
  t.like(tree.include, [{ pattern: "Cargo.toml", formats: ["sdist"] }]);
  t.regex(warnings, /`module_name`.*pyproject.toml:10.*did you mean `module-name`/s);
  t.regex(warnings, /`rsut` in \[tool.maturin.sbom] has no effect\n.*pyproject.toml:11/);
  for (const key of ["note", "bindings", "python_version", "why"]) {
    t.true(warnings.includes(`unknown key \`${key}\``), key);
  }
  t.regex(warnings, /`constructor`/);
  t.regex(await refusalOf(() => plan(tool, {}, { strict: true })), /has no effect/);
});

test("mistakes are errors at their line", async (t) => {
  const extension = (keys) => `[tool.dynameta]\next-modules = [{ target = "demo._a", ${keys} }]`;
  const cases = [
    ['[tool.dynameta]\npython-sorce = "x"', /did you mean `python-source`/],
    ['[tool.maturin]\nbindings = "rust-cpython"', /invalid value for `bindings`/],
    ['[tool.maturin]\ninclude = [{ path = "x" }]', /`include.0/],
    ['[tool.maturin]\nmodule-name = "a; import os"', /not a name that Python can import/],
    ['[tool.maturin]\nmodule-name = "../up"', /not a name that Python can import/],
    ['[tool.maturin]\npython-source = "absent"', /not a directory/],
    ['[tool.maturin]\npython-source = "src"', /there is no package `src\/demo`/],
    ['[tool.maturin]\npython-source = "/"', /outside the project/],
    ['[tool.maturin]\npython-packages = ["absent"]', /there is no package `absent`/],
    ['[tool.maturin]\nmanifest-path = "absent.toml"', /no Cargo manifest/],
    ['[tool.maturin]\ncompatibility = "manylinx2014"', /manylinx2014/],
    ['[tool.maturin]\nbindings = "bin"', /no executable to build/],
    ['[tool.maturin]\ntargets = [{ name = "other" }]', /name one of demo/],
    ['[tool.maturin]\nfeatures = [{ feature = "a", python-version = "3" }]', /specifier/],
    ['[tool.maturin]\ninclude = [{ path = "a", from = "out-dir", to = "../b" }]', /plain relative/],
    [extension('generated-files = { "/etc/x" = "demo" }'), /plain relative/],
    [extension('rust-version = "newest"'), /specifier/],
    [extension("featurs = []"), /unknown key `ext-modules.0.featurs`/],
    [extension('quiet = true }, { target = "demo._a"'), /declared twice/],
    ['[tool.dynameta]\nbins = [{ target = "absent" }]', /no executable `absent`/],
  ];
  for (const [tool, expected] of cases) {
    const refusal = await refusalOf(() => plan(tool));
    t.regex(refusal, expected);
    t.regex(refusal, /pyproject.toml:10/, tool);
  }
});

test("what would build the wrong wheel is refused", async (t) => {
  t.regex(await refusalOf(() => plan("", { "Cargo.toml": "[workspace]" })), /names no package/);
  const settings = { "build-args": "--relase" };
  t.regex(await refusalOf(() => plan("", {}, { settings })), /invalid build arguments.*relase/s);
});

test("the page's example plans what the fixture's setuptools-rust tables do", async (t) => {
  const root = copyFixture("several");
  const original = await planOf(root);
  const example = await planOf(writeFiles(root, docExample("building.md", "several")));
  t.deepEqual(example.commands, original.commands);
  t.like(example, { names: original.names, packages: ["python/several"], warnings: "" });
});

test("the migration page has every key and flag", (t) => {
  const page = readFileSync(join(REPOSITORY, "docs/reference/migration.md"), "utf8");
  const names = [
    ...Object.keys(MATURIN_ENTRIES),
    ...Object.keys(EXTENSION_ENTRIES["ext-modules"].wrapped.item.entries),
    ...Object.keys(WHEEL_FLAGS).map((name) => `--${name}`),
  ];
  t.deepEqual(
    names.filter((name) => !page.includes(`\`${name}\``)),
    [],
  );
});
