import { execFile } from "node:child_process";
import { existsSync, readFileSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import test from "ava";
import { cargoToml, QUICK_CARGO, tinyExtension } from "../../support/cargo.ts";
import { attempt, freshVenv, succeed } from "../../support/packages.ts";
import { dynameta, ENVIRONMENT, makeProject, writeFiles } from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { build, cargoSpy, install, interpreter, tinyProject } from "./building.ts";

const VALUE = "import demo._core as core; print(core.value)";
const CORE = `demo/_core${interpreter.extensionSuffix}`;

/** An editable that rebuilds, in an environment that has no dynameta. `runs()` counts cargo's. */
async function installed(root) {
  const spy = cargoSpy();
  const settings = { "editable-rebuild": "true" };
  const wheel = await build(root, { editable: true, settings, env: { CARGO: spy.path } });
  const venv = install(wheel.path);
  return {
    wheel,
    venv,
    runs: () => spy.compiles() - 1,
    load: (code = VALUE, env = {}) =>
      attempt(venv.python, ["-c", code], { env: { ...QUICK_CARGO, ...env } }),
  };
}

test("an import rebuilds after a change to code, a manifest or a path dependency, and only then", async (t) => {
  const manifest = '[dependencies]\nnumber = { path = "my number" }';
  const root = tinyProject({
    crate: { value: 'number::N + cfg!(feature = "more") as c_long', manifest },
    files: {
      "my number/Cargo.toml": cargoToml("number"),
      "my number/src/lib.rs": "pub const N: i64 = 1;",
    },
  });
  const { load, runs } = await installed(root);
  t.like(load(), { stdout: "1\n", stderr: "" });
  t.is(runs(), 0);

  writeFiles(root, { "my number/src/lib.rs": "pub const N: i64 = 2;" });
  const rebuilt = load();
  t.is(rebuilt.stdout, "2\n");
  t.regex(rebuilt.stderr, /rebuilding demo._core\n.*Compiling number/s);

  const features = '[features]\ndefault = ["more"]\nmore = []';
  writeFiles(root, { "Cargo.toml": `${readFileSync(join(root, "Cargo.toml"))}\n${features}` });
  t.is(load().stdout, "3\n");

  // Cargo alone would take this for unchanged.
  writeFiles(root, { "my number/src/lib.rs": "pub const N: i64 = 7;" });
  utimesSync(join(root, "my number/src/lib.rs"), 1e9, 1e9);
  t.is(load().stdout, "8\n");
  t.like(load(), { stdout: "8\n", stderr: "" });
  t.is(runs(), 3);
});

test("a compile error is an ImportError, and the variable gives the last build", async (t) => {
  const root = tinyProject();
  const { load } = await installed(root);
  writeFiles(root, tinyExtension({ value: "undefined_name" }));
  const caught = "try:\n  import demo._core\nexcept ImportError as error:\n  print(error)";
  t.regex(
    load(caught).stdout,
    /could not be rebuilt.*cannot find value `undefined_name`.*src\/lib.rs/s,
  );
  t.like(load(VALUE, { DYNAMETA_EDITABLE_REBUILD: "0" }), { stdout: "42\n", stderr: "" });
  t.is(load().status, 1);
});

test("processes that import at once build once, and a deleted binary comes back", async (t) => {
  const root = tinyProject();
  const { venv, load, runs } = await installed(root);
  writeFiles(root, tinyExtension({ value: "5" }));
  const env = { ...ENVIRONMENT, ...QUICK_CARGO };
  const importing = () => promisify(execFile)(venv.python, ["-c", VALUE], { env });
  const results = await Promise.all([importing(), importing(), importing(), importing()]);
  t.deepEqual(
    results.map(({ stdout }) => stdout),
    ["5\n", "5\n", "5\n", "5\n"],
  );
  t.is(runs(), 1);

  rmSync(join(root, CORE));
  rmSync(join(root, "target"), { recursive: true });
  t.is(load().stdout, "5\n");
  t.true(existsSync(join(root, CORE)));
});

test("a module in site-packages is rebuilt too, with what its build script generates", async (t) => {
  const script = `fn main() {
    println!("cargo:rerun-if-changed=words");
    let count = std::fs::read_dir("words").unwrap().count();
    std::fs::write(std::env::var("OUT_DIR").unwrap() + "/made.py", format!("count = {count}")).unwrap();
  }`;
  const root = makeProject({
    tool: '[tool.maturin]\nbindings = "pyo3"\ninclude = [{ path = "*.py", from = "out-dir", to = "demo" }]',
    files: { ...tinyExtension({ module: "demo" }), "build.rs": script, "words/a": "" },
  });
  const { load } = await installed(root);
  const code = "import demo.made; print(demo.value, demo.made.count)";
  t.like(load(code), { stdout: "42 1\n", stderr: "" });
  writeFiles(root, { "words/b": "" });
  t.is(load(code).stdout, "42 2\n");
});

test("what cannot be rebuilt on import is named", async (t) => {
  const root = makeProject({
    tool: "[tool.dynameta]\neditable-rebuild = true",
    files: { "Cargo.toml": cargoToml("tool"), "src/main.rs": "fn main() {}" },
  });
  t.regex((await build(root, { editable: true })).warnings, /`tool` will not be rebuilt/);
});

test.serial("pip's isolated install and `develop --rebuild` both leave one that rebuilds", (t) => {
  const installers = [
    (venv, root) =>
      venv.pip(["install", "-Ceditable-rebuild=true", "-e", root], { env: QUICK_CARGO }),
    (venv, root) => {
      const PATH = `${venv.activated.PATH}:${join(tool("uv"), "..")}`;
      return dynameta(["develop", "--rebuild", root], {
        env: { ...QUICK_CARGO, ...venv.activated, PATH },
      });
    },
  ];
  for (const installWith of installers) {
    const [venv, root] = [freshVenv(), tinyProject()];
    const result = installWith(venv, root);
    t.is(result.status, 0, result.stderr);
    writeFiles(root, tinyExtension({ value: "6" }));
    t.is(succeed(venv.python, ["-c", VALUE], { env: QUICK_CARGO }).stdout, "6\n");
  }
});
