import { appendFileSync, existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import test from "ava";
import { otherPython, tinyProject } from "../backend/wheel/building.ts";
import { cargoToml, QUICK_CARGO, tinyExtension } from "../support/cargo.ts";
import { docExample } from "../support/docs.ts";
import { freshVenv, frontendEnvironment, succeed } from "../support/packages.ts";
import { dynameta, makeProject, scratchDirectory, writeFiles } from "../support/project.ts";
import { tool } from "../support/python.ts";

const VALUE = "import demo._core as core; print(core.value)";
const run = (args, cwd, env = {}) => dynameta(args, { cwd, env: { ...QUICK_CARGO, ...env } });
const linesOf = ({ stdout }) => stdout.trim().split("\n");

test.serial("build makes the wheel from the sdist, in the project's target directory", (t) => {
  const root = tinyProject({ tool: "[tool.maturin]\npgo = 'x'" });
  // The sdist cannot hold this configuration, and yet it counts.
  writeFiles(dirname(root), { ".cargo/config.toml": '[env]\nFROM_ABOVE = "1"' });
  appendFileSync(join(root, "src/lib.rs"), 'const _: &str = env!("FROM_ABOVE");');
  const result = run(["build", root, "-i", tool("python")], dirname(root));
  t.is(result.status, 0, result.stderr);
  const [sdist, wheel] = linesOf(result);
  t.is(sdist, join(root, "dist/demo-1.0.tar.gz"));
  t.regex(wheel, /dist\/demo-1.0-cp3\d+-cp3\d+-manylinux/);
  t.is(result.stderr.match(/^warning: unknown key `pgo`/gm).length, 1);
  t.true(existsSync(join(root, "target/release/libtiny_core.so")));

  // The checkout still builds, but its sdist no longer does.
  writeFiles(root, { ".gitignore": ".secret.rs", ".secret.rs": "" });
  appendFileSync(join(root, "src/lib.rs"), 'include!("../.secret.rs");');
  t.is(run(["build", "-i", tool("python")], root).status, 1);
  t.is(run(["build", "--wheel", "-i", tool("python")], root).status, 0);
});

test.serial("build takes maturin's flags, with paths from the current directory", (t) => {
  const root = makeProject({
    files: tinyExtension({ module: "demo", directory: "crates/x", value: "cfg!(given) as c_long" }),
  });
  const flags = [
    "-m",
    "project/crates/x/Cargo.toml",
    "-b",
    "pyo3",
    "-o",
    "out",
    "--target-dir",
    "t",
  ];
  const pythons = ["-i", tool("python"), otherPython()];
  const result = run(["build", ...flags, ...pythons, "--", "--cfg", "given"], dirname(root));
  t.is(result.status, 0, result.stderr);
  const made = linesOf(result).map((path) => basename(path));
  t.deepEqual(readdirSync(join(root, "../out")).sort(), made.toSorted());
  t.is(made.length, 3);
  t.true(existsSync(join(root, "../t/release")));
  const venv = freshVenv();
  succeed(tool("uv"), [
    "pip",
    "install",
    "--no-cache",
    "--python",
    venv.python,
    linesOf(result)[1],
  ]);
  t.is(venv.run("import demo; print(demo.value)"), "1");
});

test.serial("wrong usage is exit status 2", (t) => {
  const root = scratchDirectory();
  t.like(run(["build", "-i", "a", "b", "c"], root), { status: 2, stdout: "" });
  t.like(run(["build", "--zag"], root), { status: 2 });
  t.like(run(["build", "--auditwheel", "maybe"], root), { status: 2 });
});

for (const installer of [["--uv"], ["--pip-path", tool("pip")]]) {
  test.serial(
    `develop ${installer[0]} installs an editable, with its extras, and renews it`,
    (t) => {
      const root = tinyProject({
        project: 'optional-dependencies.tools = ["dynameta"]',
        tool: '[dependency-groups]\ndev = ["dynameta"]',
      });
      const venv = freshVenv();
      const path = `${venv.activated.PATH}:${dirname(tool("uv"))}`;
      const env = { ...frontendEnvironment(), ...venv.activated, PATH: path };
      const first = run(["develop", ...installer, "-E", "tools"], root, env);
      t.is(first.status, 0, first.stderr);
      t.is(venv.run(`import dynameta; ${VALUE}`), "42");
      t.true(existsSync(join(root, "target/debug")));

      writeFiles(root, tinyExtension({ value: "7" }));
      venv.pip(["uninstall", "--yes", "dynameta"]);
      t.is(run(["develop", ...installer, "-G", "dev"], root, env).status, 0);
      t.is(venv.run(`import dynameta; ${VALUE}`), "7");
      const [listed] = JSON.parse(venv.pip(["list", "--editable", "--format=json"]).stdout);
      t.like(listed, { name: "demo", editable_project_location: root });
    },
  );
}

test.serial("develop never installs outside an environment", (t) => {
  const root = makeProject({ files: { "Cargo.toml": cargoToml("demo"), "src/main.rs": "" } });
  const result = run(["develop"], root, { VIRTUAL_ENV: undefined, CONDA_PREFIX: undefined });
  t.is(result.status, 1);
  t.regex(result.stderr, /no environment is active/);
});

test.serial("with the page's cache-keys, uv notices a change to Rust code", (t) => {
  const root = tinyProject({ tool: docExample("building.md", "uv")["pyproject.toml"] });
  const env = {
    ...QUICK_CARGO,
    ...frontendEnvironment(),
    UV_NO_CACHE: undefined,
    UV_CACHE_DIR: scratchDirectory("cache"),
  };
  const uvRun = () =>
    succeed(tool("uv"), ["run", "python", "-c", VALUE], { cwd: root, env }).stdout;
  t.is(uvRun(), "42\n");
  // The first build wrote Cargo.lock, which is a key too.
  uvRun();
  writeFiles(root, { "src/lib.rs": tinyExtension({ value: "7" })["./src/lib.rs"] });
  t.is(uvRun(), "7\n");
});

test.serial("--locked fails on a stale lock file, though the sdist could renew it", (t) => {
  const files = { "Cargo.toml": cargoToml("demo"), "src/main.rs": "fn main() {}" };
  const root = makeProject({ files });
  succeed("cargo", ["generate-lockfile", "--offline"], { cwd: root });
  writeFiles(root, { "Cargo.toml": cargoToml("demo").replace("1.0.0", "1.1.0") });
  t.regex(run(["build", "--locked"], root).stderr, /--locked was passed/);
  t.is(run(["build"], root).status, 0);
});
