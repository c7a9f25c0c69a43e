import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { parse } from "smol-toml";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { buildWheel } from "../../../backend/wheel/build.ts";
import { filesBelow, refusalOf, untar } from "../../support/archives.ts";
import { cargoToml, QUICK_CARGO, tinyExtension } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { freshVenv, succeed } from "../../support/packages.ts";
import {
  COMMAND,
  commitAll,
  dynameta,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { binaryCrate, libraryCrate, requestFor } from "../../support/sdist.ts";
import { BARE_ENVIRONMENT, freeze, pipWheel, read, readWheel } from "./freezing.ts";

const FOR_MATURIN = { settings: { "sdist-backend": "maturin" } };
const DYNAMETA = '[build-system]\nrequires = ["dynameta"]\nbuild-backend = "dynameta"\n';

function checkout(files) {
  const root = writeFiles(scratchDirectory(), { ".gitignore": "target\n_version.py\n", ...files });
  succeed("cargo", ["generate-lockfile", "--offline"], { cwd: root });
  commitAll(root, "v2.6.0rc1");
  return root;
}

/** A workspace whose member `crates/py` is a command with a Python package. */
function workspace(buildSystem, table, main = 'env!("CARGO_PKG_VERSION")', more = {}) {
  return checkout({
    "Cargo.toml": `[workspace]\nmembers = ["crates/*"]\nresolver = "2"\n[workspace.package]\nversion = "0.0.0"`,
    "README.md": "# The workspace\n",
    "LICENSE-OTHER": "not the project's",
    "crates/core/Cargo.toml":
      '[package]\nname = "core-part"\nversion.workspace = true\nedition = "2021"',
    "crates/core/src/lib.rs": "",
    "crates/py/Cargo.toml": `[package]\nname = "my-tool"\nversion.workspace = true\nedition = "2021"
description = "A \\"tool\\""\nlicense = "MIT"\nauthors = ["Ann <ann@example.org>"]
[dependencies]\ncore-part = { path = "../core", version = "0.0.0" }`,
    "crates/py/src/main.rs": `fn main() { println!("{:?}", ${main}); }`,
    "crates/py/LICENSE": "MIT",
    "crates/py/requirements.txt": 'idna>=3\ncolorama; os_name == "nt"\n',
    "crates/py/python/my_tool/__init__.py": "",
    "crates/py/python/my_tool/notes.txt": "",
    "crates/py/extra/table.csv": "",
    "crates/py/bom.json": "{}",
    "crates/py/share/data/man/my-tool.1": "",
    "crates/py/pyproject.toml": `${buildSystem}
[project]\nname = "my-tool"\nreadme = "../../README.md"
dynamic = ["version", "description", "license", "authors", "dependencies"]
[project.scripts]
[tool.dynameta.dynamic]
version = { git = true, version-file = "python/my_tool/_version.py" }
dependencies = { file = "requirements.txt" }
${table}
python-source = "python"\ndata = "share"\nsbom.include = ["bom.json"]\ninclude = ["extra/*.csv"]
exclude = [{ path = "python/**/*.txt", format = "wheel" }]\n`,
    ...more,
  });
}

const ourWheel = (path) => buildWheel(requestFor(path, { env: QUICK_CARGO, caller: "frontend" }));

function installed(wheel) {
  const venv = freshVenv();
  succeed(tool("pip"), ["--python", venv.python, "install", "--no-deps", "--no-index", wheel]);
  return venv;
}

const outputOf = (venv, command) => succeed(join(venv.bin, command), []).stdout.trim();

test("maturin builds the sdist of a workspace member into the wheel that we do", async (t) => {
  const main = '(env!("CARGO_PKG_VERSION"), env!("DYNAMETA_PROJECT_VERSION"), env!("FROM_CONFIG"))';
  const root = workspace(DYNAMETA, '[tool.dynameta]\ncrate-version = "project"', main, {
    "crates/py/.cargo/config.toml": '[env]\nFROM_CONFIG = "yes"\n',
  });
  const project = join(root, "crates/py");
  const sdist = await buildSdist(requestFor(project, { ...FOR_MATURIN, onWarning() {} }));
  t.is(git(root, "status", "--porcelain"), "");
  const top = untar(sdist);
  t.false(filesBelow(top).includes("dynameta-sdist.json"));
  t.notRegex(read(top, "pyproject.toml"), /dynameta|dynamic/);

  const wheel = pipWheel(sdist);
  t.deepEqual(readWheel(wheel), readWheel(await ourWheel(project)));
  const venv = installed(wheel);
  t.is(outputOf(venv, "my-tool"), '("2.6.0-rc.1", "2.6.0rc1", "yes")');
  t.is(venv.run("from my_tool._version import version; print(version)"), "2.6.0rc1");
});

test("maturin builds a frozen checkout of a workspace member into the wheel that we do", async (t) => {
  const maturin = '[build-system]\nrequires = ["maturin"]\nbuild-backend = "maturin"\n';
  const project = join(workspace(maturin, '[tool.maturin]\nmodule-name = "my_tool"'), "crates/py");
  const ours = readWheel(
    await buildWheel(requestFor(project, { env: QUICK_CARGO, onWarning() {} })),
  );
  await freeze(project, { cargo: true });
  const wheel = pipWheel(project);
  t.deepEqual(readWheel(wheel), ours);
  t.is(outputOf(installed(wheel), "my-tool"), '"2.6.0-rc.1"');
});

test("a member without a Python package keeps its stub and its module's name", async (t) => {
  // maturin wants to see PyO3 among the dependencies.
  const manifest = '[dependencies]\npyo3-ffi = { path = "../ffi" }';
  const root = checkout({
    "Cargo.toml": '[workspace]\nmembers = ["py", "ffi"]\nresolver = "2"',
    "ffi/Cargo.toml": cargoToml("pyo3-ffi", "[features]\nextension-module = []"),
    "ffi/src/lib.rs": "",
    ...tinyExtension({ module: "my_mod", directory: "py", manifest }),
    "py/my_mod.pyi": "value: int\n",
    "py/pyproject.toml": `${DYNAMETA}[project]\nname = "my-mod"\nversion = "1.0"\nlicense.file = "COPYING"`,
    "py/COPYING": "Ours.",
  });
  const wheel = pipWheel(await buildSdist(requestFor(join(root, "py"), FOR_MATURIN)));
  t.deepEqual(readWheel(wheel), readWheel(await ourWheel(join(root, "py"))));
  t.is(installed(wheel).run("import my_mod; print(my_mod.value)"), "42");
});

test("a project at the top changes in little but its backend and its version", async (t) => {
  const { "after.toml": after, ...files } = docExample("freeze.md", "sdist");
  const root = checkout({ ...files, ...binaryCrate("."), "python/demo/__init__.py": "" });
  t.is(read(untar(await buildSdist(requestFor(root))), "pyproject.toml"), after);
});

test("`dynameta build` still builds from that sdist, by the keys that only we have", (t) => {
  const root = makeProject({
    project: 'license.file = "TERMS"',
    tool: '[tool.dynameta]\nsdist-backend = "maturin"\nmessages.after-success = "by our table"',
    files: { ...binaryCrate("."), TERMS: "Ours." },
  });
  const { stdout, stderr } = dynameta(["build"], { cwd: root, env: QUICK_CARGO });
  t.regex(stderr, /by our table/);
  const [sdist, wheel] = stdout.trim().split("\n");
  t.like(readWheel(wheel).metadata, { license: undefined, license_files: ["TERMS"] });
  t.notRegex(read(untar(sdist), "PKG-INFO"), /^License:/m);
});

test("the error lists all that maturin lacks, and no sdist is written", async (t) => {
  const root = makeProject({
    project: 'import-names = ["demo"]\nscripts.a = "b:c"',
    tool: `[tool.dynameta]\noptional = true\ncrate-licenses = true\nzig = true
[[tool.dynameta.bins]]\ntarget = "tool"
[[tool.dynameta.overrides]]\nif.env.A = true\nremap-paths = false
[[tool.dynameta.overrides]]\nif.env.B = true\nfeatures = ["b"]`,
    files: {
      ...binaryCrate("."),
      "Cargo.toml": cargoToml("tool").replace("1.0.0", "1.0.0-nightly"),
    },
  });
  const request = requestFor(root, { ...FOR_MATURIN, onWarning() {} });
  const refusal = await refusalOf(() => buildSdist(request));
  const named = [...refusal.matchAll(/note: [^`]*`([^`]+)`.*toml:\d+/g)].map(([, name]) => name);
  t.deepEqual(named, [
    "bins",
    "optional",
    "crate-licenses",
    "features",
    "scripts",
    "import-names",
    "1.0.0-nightly",
  ]);
  t.deepEqual(readdirSync(request.outputDirectory), []);
});

test("the guide to keeping maturin", (t) => {
  const { "release.sh": script, ...files } = docExample("docs/guides/keep-maturin.md", "keep");
  const root = writeFiles(scratchDirectory(), { ".gitignore": "target\ndist\n", ...files });
  succeed("cargo", ["generate-lockfile", "--offline"], { cwd: root });
  commitAll(root);
  const bin = scratchDirectory("bin");
  symlinkSync(COMMAND, join(bin, "dynameta"));
  const PATH = [bin, BARE_ENVIRONMENT.PATH, process.env.PATH].join(":");
  succeed("sh", ["-ec", script], { cwd: root, env: { ...QUICK_CARGO, PATH } });

  const [wheel, sdist] = readdirSync(join(root, "dist")).sort();
  t.regex(wheel, /^demo-2\.5\.0-py3/);
  t.is(sdist, "demo-2.5.0.tar.gz");
  t.is(outputOf(installed(pipWheel(join(root, "dist", sdist))), "demo"), "demo 2.5.0");
  t.is(git(root, "status", "--porcelain"), "");
});

test("maturin builds an sdist whose tree went down a level, to keep two licences", async (t) => {
  const main = '(env!("CARGO_PKG_VERSION"), env!("FROM_CONFIG"))';
  const root = workspace(DYNAMETA, '[tool.dynameta]\ncrate-version = "project"', main, {
    ".cargo/config.toml": '[env]\nFROM_CONFIG = "yes"\n',
    LICENSE: "The core's",
    "crates/core/Cargo.toml":
      '[package]\nname = "core-part"\nversion.workspace = true\nlicense-file = "../../LICENSE"',
  });
  const project = join(root, "crates/py");
  const sdist = await buildSdist(requestFor(project, { ...FOR_MATURIN, onWarning() {} }));
  t.is(read(untar(sdist), "workspace/LICENSE"), "The core's");
  const wheel = pipWheel(sdist);
  t.deepEqual(readWheel(wheel), readWheel(await ourWheel(project)));
  t.is(outputOf(installed(wheel), "my-tool"), '("2.6.0-rc.1", "yes")');
});

test("a member's command for credentials replaces the workspace's, as in cargo", async (t) => {
  const config = (command) =>
    `[registries.own]\nindex = "sparse+https://example.org/"\ncredential-provider = ["${command}"]`;
  const root = writeFiles(scratchDirectory(), {
    ".cargo/config.toml": config("outer"),
    ...binaryCrate("py", '[dependencies]\nfork.path = "../fork"', "fn main() {}"),
    "py/.cargo/config.toml": config("inner"),
    "py/pyproject.toml": `${DYNAMETA}[project]\nname = "tool"\nversion = "1.0"`,
    ...libraryCrate("fork", "", ""),
  });
  commitAll(root);
  const top = untar(await buildSdist(requestFor(join(root, "py"), FOR_MATURIN)));
  const text = read(top, ".cargo/config.toml");
  t.deepEqual(parse(text).registries.own["credential-provider"], ["inner"]);
});

test("maturin resolves dependencies with a member's own `[patch]`", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    ".cargo/config.toml": '[env]\nA = "kept"',
    ...binaryCrate(
      "py",
      '[dependencies]\nfork = "1"',
      'fn main() { print!("{} {}", fork::N, env!("A")); }',
    ),
    "py/.cargo/config.toml": '[patch.crates-io]\nfork.path = "../forks/fork"',
    "py/pyproject.toml": `${DYNAMETA}[project]\nname = "tool"\nversion = "1.0"`,
    ...libraryCrate("forks/fork", "", "pub const N: u8 = 7;"),
  });
  commitAll(root);
  const wheel = pipWheel(await buildSdist(requestFor(join(root, "py"), FOR_MATURIN)));
  t.is(outputOf(installed(wheel), "tool"), "7 kept");
});
