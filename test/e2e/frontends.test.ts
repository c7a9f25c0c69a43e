import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import test from "ava";
import { QUICK_CARGO, SHARED_CARGO, tinyExtension } from "../support/cargo.ts";
import { docExample } from "../support/docs.ts";
import {
  anotherPython,
  attempt,
  compiledCrates,
  freshVenv,
  frontendEnvironment,
  nodeWheelDirectory,
  succeed,
  wheelDirectory,
} from "../support/packages.ts";
import { makeProject, scratchDirectory } from "../support/project.ts";
import { python, tool } from "../support/python.ts";
import { CALL, callWheel, exampleProject, fileEndingWith, replaceIn } from "./frontends-example.ts";

const env = { ...frontendEnvironment(), ...SHARED_CARGO };

function install(t, venv, args, variables = env) {
  const { status, output } = venv.pip(["install", ...args], { env: variables });
  t.is(status, 0, output);
  return output;
}

/** The archives' metadata, once `packaging` has accepted it and their names. */
function metadataOf(directory) {
  return python(
    `import tarfile, zipfile
from pathlib import Path
from packaging import metadata, tags, utils
sdist, wheel = map(Path, data)
name, version = utils.parse_sdist_filename(sdist.name)
*identity, _, wheel_tags = utils.parse_wheel_filename(wheel.name)
assert identity == [name, version] and wheel_tags & set(tags.sys_tags())
stem = sdist.name.removesuffix(".tar.gz")
texts = {
    "sdist": tarfile.open(sdist).extractfile(f"{stem}/PKG-INFO").read().decode(),
    "wheel": zipfile.ZipFile(wheel).read(f"{stem}.dist-info/METADATA").decode(),
}
assert all(metadata.Metadata.from_email(text).version == version for text in texts.values())
return texts`,
    [fileEndingWith(directory, ".tar.gz"), fileEndingWith(directory, ".whl")],
  );
}

test.serial("python -m build and pip install give the same working package", (t) => {
  const { root, expected } = exampleProject("by_build");
  const dist = scratchDirectory("dist");
  // It builds the wheel from the sdist, in a temporary directory outside git.
  succeed(tool("python"), ["-m", "build", "--outdir", dist, root], { env });
  t.is(callWheel(dist), expected);
  succeed(tool("twine"), ["check", "--strict", ...readdirSync(dist)], { cwd: dist });
  const { sdist, wheel } = metadataOf(dist);
  t.is(sdist, wheel);
  t.regex(wheel, /^Requires-Dist: colorama; sys_platform == "win32"$/m);
  t.regex(wheel, /^Requires-Dist: pytest>=8; extra == "dev"$/m);

  const venv = freshVenv();
  install(t, venv, [root]);
  t.is(venv.run(CALL), expected);
  t.is(succeed(join(venv.bin, "pyo3-git"), []).stdout, "5\n");
  const read =
    'import importlib.metadata as m\nprint(m.distribution("pyo3-git").read_text("METADATA"))';
  t.is(venv.run(read), wheel.trim());
});

test.serial("uv build gives a working package", (t) => {
  const { root, expected } = exampleProject("by_uv");
  succeed(tool("uv"), ["build"], { cwd: root, env });
  t.is(callWheel(join(root, "dist")), expected);
  const { sdist, wheel } = metadataOf(join(root, "dist"));
  t.is(sdist, wheel);
});

test.serial(
  "pip install -e follows the source, and a running Python survives a rebuild",
  async (t) => {
    const { root, expected } = exampleProject("by_editable");
    const venv = freshVenv();
    install(t, venv, ["-e", root]);
    t.is(venv.run(CALL), expected);

    const script = "import pyo3_git\ninput('loaded')\nprint(pyo3_git.add(2, 3))";
    const running = spawn(venv.python, ["-c", script], { cwd: venv.root });
    t.teardown(() => running.kill());
    await once(running.stdout, "data");

    replaceIn(join(root, "python/pyo3_git/__init__.py"), /$/, "EDITED = True\n");
    t.is(venv.run("import pyo3_git\nprint(pyo3_git.EDITED)"), "True");
    replaceIn(join(root, "src/lib.rs"), "a + b", "a * b");
    install(t, venv, ["-e", root]);
    t.is(venv.run("import pyo3_git\nprint(pyo3_git.add(2, 3))"), "6");

    const [printed, closed] = [once(running.stdout, "data"), once(running, "close")];
    running.stdin.end("\n");
    t.deepEqual(await closed, [0, null]);
    t.is(String(await printed).trim(), "5");
  },
);

/** PATH, with each directory that has Node replaced by links to its other programs. */
function pathWithoutNode() {
  const directories = process.env.PATH.split(delimiter).map((directory) => {
    if (!existsSync(join(directory, "node"))) return directory;
    const links = scratchDirectory("bin");
    for (const name of readdirSync(directory).filter((each) => !/^(node|npm|npx)/.test(each))) {
      symlinkSync(join(directory, name), join(links, name));
    }
    return links;
  });
  return directories.join(delimiter);
}

test.serial("pip builds with no Node on PATH", (t) => {
  const { root, expected } = exampleProject("without_node");
  const PATH = pathWithoutNode();
  t.not(attempt("sh", ["-c", "command -v node"], { env: { PATH } }).status, 0);
  const venv = freshVenv();
  const variables = { ...env, ...frontendEnvironment(nodeWheelDirectory()), PATH };
  t.regex(
    install(t, venv, ["-v", root], variables),
    /Successfully installed nodejs.wheel.binaries/,
  );
  t.is(venv.run(CALL), expected);
});

test.serial("the table in the docs finds dynameta through --find-links", (t) => {
  const table = docExample("install.md", "backend")["pyproject.toml"];
  const pyproject = `${table}[project]\nname = "demo"\nversion = "1.0"\n`;
  const cwd = makeProject({ files: { "pyproject.toml": pyproject, "demo.py": "" } });
  const args = ["build", "--wheel", "--no-index", "--find-links", wheelDirectory()];
  succeed(tool("uv"), args, { cwd, env: { ...env, UV_FIND_LINKS: undefined } });
  t.true(existsSync(join(cwd, "dist/demo-1.0-py3-none-any.whl")));
});

const FRONTENDS = {
  pip: [tool("pip"), "wheel", "."],
  build: [tool("python"), "-m", "build", "--wheel"],
  uv: [tool("uv"), "build", "--wheel"],
};

for (const [name, [program, ...args]] of Object.entries(FRONTENDS)) {
  test.serial(`${name} shows our error, and no traceback`, (t) => {
    const cwd = makeProject({
      dynamic: ["dependencies"],
      sources: 'dependencies = { file = "requirements.txt" }',
      files: { "demo.py": "", "requirements.txt": "attrs\nnumpy >= = 2\n" },
    });
    const { status, output } = attempt(program, args, { cwd, env });
    t.not(status, 0);
    t.regex(output, /error: .*\n.*--> requirements\.txt:2/);
    t.notRegex(output, /Traceback|^\s+at .*:\d+:\d+/m);
  });
}

test.serial("a second isolated build compiles nothing, and one for another Python does", (t) => {
  // pyo3-ffi is the part of PyO3 that watches the interpreter. No other test shares this target.
  const files = tinyExtension({ module: "demo", manifest: '[dependencies]\npyo3-ffi = "0.30"' });
  const options = { cwd: makeProject({ files }), env: { ...env, ...QUICK_CARGO } };
  const compiledBy = ([program, ...args], ...more) =>
    compiledCrates(succeed(program, [...args, ...more], options).output);
  t.true(compiledBy(FRONTENDS.uv).includes("pyo3-ffi"));
  t.deepEqual(compiledBy(FRONTENDS.build), []);
  t.deepEqual(compiledBy(FRONTENDS.uv), []);
  t.true(compiledBy(FRONTENDS.uv, "--python", anotherPython()).includes("pyo3-ffi"));
});
