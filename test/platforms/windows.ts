/** dynameta on Windows itself: its own Node, Python, cargo and cmd.exe, under wine. */

import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cargoToml, copyFixture } from "../support/cargo.ts";
import { wheelDirectory } from "../support/packages.ts";
import { makeProject, writeFiles } from "../support/project.ts";
import { check, emptied, succeed } from "./support.ts";
import { attemptOnWindows, onDrive, succeedOnWindows, windowsPath } from "./wine.ts";

const DYNAMETA = "python -m dynameta";
const env = {
  PYTHONPATH: "C:\\work\\site",
  CARGO_HOME: "C:\\work\\cargo",
  CARGO_TARGET_DIR: "C:\\target",
  CARGO_PROFILE_DEV_DEBUG: "0",
  CARGO_INCREMENTAL: "0",
  PIP_NO_INDEX: "1",
};

/** A project on the drive, in a folder whose name needs quotes and is not ASCII. */
function project(name, options) {
  const root = onDrive("work", `${name} é`);
  cpSync(makeProject(options), root, { recursive: true });
  return root;
}

export async function checkWindows() {
  emptied(onDrive("work"));
  const [wheel] = readdirSync(wheelDirectory());
  await succeed("unzip", ["-q", join(wheelDirectory(), wheel), "-d", onDrive("work/site")]);
  await check("on Windows, a batch file gets its arguments as plain text", checkBatchFile);
  await check(
    "on Windows, a program in the project's folder is not taken for one on PATH",
    checkBareName,
  );
  const root = await prepareCrate();
  await check("on Windows, the hooks build an sdist, and from it a wheel that imports", () =>
    checkHooks(root),
  );
  await check("on Windows, `-i 3.13` and a python.bat both lead to Python", () =>
    checkInterpreters(root),
  );
  await check("on Windows, a release build gives its crate the project's version", checkRelease);
  await check("on Windows, `develop` rebuilds an extension that a Python has loaded", () =>
    checkDevelop(root),
  );
}

async function checkBatchFile() {
  // No `%`: wine's cmd.exe expands the batch file's `%*` a second time.
  const words = ["plain", "two words", "a&echo b", "x|y>z", "end\\", "é", "k=v", 'say "hi"'];
  const cwd = project("batch", {
    dynamic: ["description"],
    sources: `description = { command = ${JSON.stringify(["./tools/show", ...words])} }`,
    files: { "tools/show.cmd": '@node -p "JSON.stringify(process.argv.slice(1))" %*\r\n' },
  });
  const output = await succeedOnWindows(`${DYNAMETA} metadata --field description`, { cwd, env });
  assert.deepEqual(JSON.parse(output), words);
}

async function checkBareName() {
  const cwd = project("bare", {
    dynamic: ["description"],
    sources: 'description = { command = ["near", "-V"] }',
  });
  cpSync(onDrive("rust/bin/cargo.exe"), join(cwd, "near.exe"));
  assert.match(await succeedOnWindows("near -V", { cwd }), /^cargo/);
  const { status, output } = await attemptOnWindows(`${DYNAMETA} metadata`, { cwd, env });
  assert.equal(status, 1);
  assert.match(output, /cannot run `near`: it was not found/);
}

/** Windows' cargo stays offline, and gets the crates from Linux's. */
async function prepareCrate() {
  const root = copyFixture("ffi-abi3", onDrive("work/crate"));
  // Vendored again, the crates would be compiled again.
  if (!existsSync(onDrive("vendor/Cargo.lock"))) {
    await succeed("cargo", ["vendor", emptied(onDrive("vendor"))], { cwd: root });
    cpSync(join(root, "Cargo.lock"), onDrive("vendor/Cargo.lock"));
  }
  cpSync(onDrive("vendor/Cargo.lock"), join(root, "Cargo.lock"));
  const config =
    'source.crates-io.replace-with = "local"\nsource.local.directory = "C:/vendor"\nnet.offline = true\n';
  writeFiles(onDrive("work/cargo"), { "config.toml": config });
  return root;
}

async function checkHooks(cwd) {
  await succeedOnWindows("python -m build --no-isolation -C profile=dev", { cwd, env });
  const wheel = "ffi_abi3-0.2.0-cp39-abi3-win_amd64.whl";
  assert.deepEqual(readdirSync(join(cwd, "dist")).sort(), [wheel, "ffi_abi3-0.2.0.tar.gz"]);
  const site = onDrive("work/installed");
  await succeed("unzip", ["-q", join(cwd, "dist", wheel), "-d", site]);
  const code = "import ffi_abi3; print(ffi_abi3.double(21))";
  assert.equal(await succeedOnWindows(`python -c "${code}"`, { cwd: site }), "42");
}

async function checkInterpreters(cwd) {
  const shims = writeFiles(onDrive("work/shims"), { "python.bat": "@C:\\py\\python.exe %*\r\n" });
  const PATH = `${windowsPath(shims)};C:\\node;C:\\rust\\bin`;
  const line =
    "node C:\\work\\site\\dynameta\\js\\bin\\dynameta.cjs build --wheel --profile dev -i 3.13 --out named";
  await succeedOnWindows(line, { cwd, env: { ...env, PATH } });
  assert.deepEqual(readdirSync(join(cwd, "named")), ["ffi_abi3-0.2.0-cp39-abi3-win_amd64.whl"]);
}

/** Without bash, such a build compiles a wrapper for rustc, which also stands in for build scripts. */
async function checkRelease() {
  const cwd = project("release", {
    tool: '[tool.dynameta]\ncrate-version = "project"',
    files: {
      "Cargo.toml": cargoToml("demo").replace("1.0.0", "0.0.0"),
      "build.rs":
        'fn main() { println!("cargo:rustc-env=SEEN={}", std::env::var("CARGO_PKG_VERSION").unwrap()); }',
      "src/main.rs": 'fn main() { println!("{} {}", env!("CARGO_PKG_VERSION"), env!("SEEN")); }',
    },
  });
  await succeedOnWindows(`${DYNAMETA} build --wheel`, { cwd, env });
  await succeed("unzip", ["-qj", "dist/demo-1.0-py3-none-win_amd64.whl", "*/demo.exe"], { cwd });
  assert.equal(await succeedOnWindows("demo", { cwd }), "1.0.0 1.0.0");
}

async function checkDevelop(cwd) {
  // With a Python package to hold it, the extension is written into the project's tree.
  writeFiles(cwd, { "ffi_abi3/__init__.py": "from .ffi_abi3 import double\n" });
  await succeedOnWindows("python -m venv --without-pip --system-site-packages .venv", { cwd });
  await succeedOnWindows(`${DYNAMETA} develop`, { cwd, env });
  const elsewhere = `${windowsPath(cwd)}\\.venv\\Scripts\\python -c "import ffi_abi3; print(ffi_abi3.__file__)"`;
  assert.equal(await succeedOnWindows(elsewhere), `${windowsPath(cwd)}\\ffi_abi3\\__init__.py`);
  const script = `import pathlib, subprocess, sys, ffi_abi3
source = pathlib.Path("src/lib.rs")
source.write_text(source.read_text().replace("PyNumber_Add", "PyNumber_Multiply"))
subprocess.run([sys.executable, "-m", "dynameta", "develop", "--skip-install"], check=True)
fresh = subprocess.check_output([sys.executable, "-c", "import ffi_abi3; print(ffi_abi3.double(5))"])
print("loaded:", ffi_abi3.double(5), "fresh:", int(fresh))
`;
  writeFileSync(join(cwd, "rebuild.py"), script);
  const output = await succeedOnWindows(".venv\\Scripts\\python rebuild.py", { cwd, env });
  assert.match(output, /loaded: 10 fresh: 25$/);
}
