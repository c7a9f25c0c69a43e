import { rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { installWrapper } from "../../../backend/cargo/wrapper.ts";
import { cargoToml, QUICK_CARGO, SHARED_CARGO } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { attempt, freshVenv, succeed } from "../../support/packages.ts";
import {
  commitAll,
  dynameta,
  ENVIRONMENT,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { binaryCrate, libraryCrate } from "../../support/sdist.ts";
import { BIN, newUser, printing } from "./projects.ts";

const FROM_GIT = { dynamic: ["version"], sources: "version = { git = true }" };
const VERSION = 'env!("CARGO_PKG_VERSION")';
const CONSTANT = `pub const VERSION: &str = ${VERSION};`;
const PARTS = ["MAJOR", "MINOR", "PATCH", "PRE"].map((part) => `env!("CARGO_PKG_VERSION_${part}")`);
const TELLING_SCRIPT =
  'fn main() { println!("cargo:rustc-env=SEEN={}", std::env::var("CARGO_PKG_VERSION").unwrap()); }';

test("with pip, a PyO3 module and an executable follow two tags, from checkout and sdist", (t) => {
  const root = makeProject({
    files: {
      "pyproject.toml": `${docExample("compiling.md", "version")["pyproject.toml"]}
        [[tool.dynameta.bins]]
        target = "tagged-tool"
        path = "tool/Cargo.toml"`,
      "Cargo.toml": cargoToml(
        "tagged",
        '[lib]\nname = "demo"\ncrate-type = ["cdylib"]\n[dependencies]\npyo3 = "0.30"\n[workspace]\nmembers = ["tool"]',
      ),
      "src/lib.rs": `use pyo3::prelude::*;
        #[pymodule]
        fn demo(module: &Bound<'_, PyModule>) -> PyResult<()> { module.add("__version__", ${VERSION}) }`,
      "tool/Cargo.toml": cargoToml("tagged-tool"),
      "tool/src/main.rs": printing(VERSION),
    },
  });
  succeed("cargo", ["generate-lockfile"], { cwd: root });
  const venv = freshVenv();
  const install = (source) => {
    const args = ["install", "--force-reinstall", "-C", "locked=true", source];
    const { status, output } = venv.pip(args, { env: SHARED_CARGO });
    t.is(status, 0, output);
    const command = succeed(join(venv.bin, "tagged-tool"), ["--version"]).stdout.trim();
    return [venv.run("import demo; print(demo.__version__)"), command];
  };
  const sdists = [];
  for (const [tag, version] of [
    ["v2.5.0", "2.5.0"],
    ["v2.6.0rc1", "2.6.0-rc.1"],
  ]) {
    commitAll(root, tag);
    t.deepEqual(install(root), [version, version]);
    const { stdout } = dynameta(["build", "--sdist", "--out", scratchDirectory()], { cwd: root });
    sdists.push([stdout.trim(), version]);
  }
  for (const [sdist, version] of sdists) t.deepEqual(install(sdist), [version, version]);
  t.is(git(root, "status", "--porcelain"), "");
});

test("the version reaches build scripts and members that inherit it, and recompiles no others", async (t) => {
  const inheriting = (name, rest = "") =>
    cargoToml(name, rest).replace('version = "1.0.0"', "version.workspace = true");
  const root = makeProject({
    ...FROM_GIT,
    tool: `${BIN}\ncrate-version = "project"`,
    files: {
      ".gitignore": "target\nCargo.lock",
      "Cargo.toml": inheriting(
        "tool",
        '[workspace.package]\nversion = "0.0.0"\n[dependencies]\nshared.path = "shared"\napart.path = "apart"',
      ),
      "build.rs": TELLING_SCRIPT,
      "src/main.rs": printing(
        VERSION,
        ...PARTS,
        'env!("SEEN")',
        "shared::VERSION",
        "apart::VERSION",
        'env!("DYNAMETA_PROJECT_VERSION")',
      ),
      ...libraryCrate("apart", "", CONSTANT),
      "shared/Cargo.toml": inheriting("shared"),
      "shared/src/lib.rs": CONSTANT,
    },
  });
  const user = newUser();
  commitAll(root, "v2.6.1rc1");
  t.is(
    (await user.build(root)).run(),
    "2.6.1-rc.1 2 6 1 rc.1 2.6.1-rc.1 2.6.1-rc.1 1.0.0 2.6.1rc1",
  );
  t.deepEqual((await user.build(root)).compiled, []);
  commitAll(root, "v3.0");
  const next = await user.build(root);
  t.is(next.run(), "3.0.0 3 0 0  3.0.0 3.0.0 1.0.0 3.0");
  t.deepEqual(next.compiled, ["shared", "tool"]);
  const settings = { "crate-version": "cargo" };
  t.is((await user.build(root, { settings })).run(), "0.0.0 0 0 0  0.0.0 0.0.0 1.0.0 3.0");
});

for (const hasBash of [true, false]) {
  test(`the wrapper in ${hasBash ? "bash" : "Rust, as on Windows,"} sets versions, remaps, and calls the user's`, async (t) => {
    const directory = writeFiles(scratchDirectory("a folder"), {
      ...binaryCrate(
        "tool",
        '[dependencies]\nouter.path = "../outer"',
        printing(
          VERSION,
          ...PARTS,
          'env!("SEEN")',
          "outer::VERSION",
          "outer::FILE",
          'env!("odd-name")',
        ),
      ),
      "tool/build.rs": TELLING_SCRIPT,
      ...libraryCrate("outer", "", `${CONSTANT} pub const FILE: &str = file!();`),
    });
    // Not a shell script, which could lose `odd-name`.
    const config = [{ file: "", origin: "file", data: { build: { "rustc-wrapper": "env" } } }];
    const environment = {
      ...ENVIRONMENT,
      ...QUICK_CARGO,
      DYNAMETA_CACHE_DIR: scratchDirectory(),
      "odd-name": "kept",
      LC_ALL: "xx_XX.UTF-8",
    };
    const versioned = { version: "2.0.1+post.1", crates: ["tool@1.0.0"] };
    const job = {
      directory,
      environment,
      config,
      cacheDirectory: directory,
      remapsPaths: true,
      versioned,
    };
    const wrapper = await installWrapper(job, hasBash);
    t.is(wrapper.environment.DYNAMETA_USER_WRAPPER, "env");
    const run = (variables = {}) =>
      attempt("cargo", ["run", "--quiet"], {
        cwd: join(directory, "tool"),
        env: { ...environment, ...wrapper.environment, ...variables },
      });
    t.not(run({ DYNAMETA_USER_WRAPPER: "false" }).status, 0);
    rmSync(join(directory, "tool/target"), { recursive: true, force: true });
    t.is(
      run().output,
      "2.0.1+post.1 2 0 1  2.0.1+post.1 1.0.0 /crates/outer-1.0.0/src/lib.rs kept\n",
    );
  });
}

test("a crate that reads another version than the project's is named, unless the key is set", async (t) => {
  const root = makeProject({
    ...FROM_GIT,
    tool: BIN,
    files: { ".gitignore": "target\nCargo.lock", ...binaryCrate(".", "", printing(VERSION)) },
  });
  const user = newUser();
  const warningsWith = async (settings = {}) => (await user.build(root, { settings })).warnings;
  commitAll(root, "v1.0");
  t.is(await warningsWith(), "");
  commitAll(root, "v2.5.0");
  t.regex(
    await warningsWith(),
    /`tool` reads CARGO_PKG_VERSION, which is 1\.0\.0.*2\.5\.0.*crate-version = "project"/s,
  );
  t.is(await warningsWith({ "crate-version": "cargo" }), "");
  writeFiles(root, { "src/main.rs": `// Not ${VERSION}.\nfn main() {}` });
  t.is(await warningsWith(), "");
});
