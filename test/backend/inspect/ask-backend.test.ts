import { chmodSync, existsSync, statSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import test from "ava";
import { askBackend } from "../../../backend/inspect/ask-backend.ts";
import { findProgram } from "../../../core/process/find.ts";
import { openProject } from "../../../dialects/resolve.ts";
import { resolveProject } from "../../../index.ts";
import {
  commitAll,
  dynameta,
  ENVIRONMENT,
  git,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { tool } from "../../support/python.ts";

const WITH_UV = { PATH: [dirname(tool("uv")), process.env.PATH].join(delimiter) };

/** A PATH that has git, and only these others. */
function pathWith(programs) {
  const place = { directory: ".", environment: process.env };
  const folder = scratchDirectory("bin");
  symlinkSync(findProgram("git", place), join(folder, "git"));
  for (const [name, text] of Object.entries(programs)) {
    writeFiles(folder, { [name]: text });
    chmodSync(join(folder, name), 0o755);
  }
  return { PATH: folder };
}

/** It needs nothing installed, writes into its tree, and takes the version from git. */
const BACKEND = `
import importlib.util, os, pathlib, subprocess

def metadata(settings):
    pathlib.Path("litter.txt").write_text("")
    assert importlib.util.find_spec("hatchling") is None, "the environment is not isolated"
    tag = subprocess.check_output(["git", "describe", "--tags"], text=True).strip()
    changed = subprocess.call(["git", "diff-index", "--quiet", "HEAD"])
    local = "+changed" if changed else ""
    more = (settings or {}).get("more", "alpha")
    return f"Metadata-Version: 2.1\\nName: demo\\nVersion: {tag}{local}\\nRequires-Dist: {more}\\n"

def prepare_metadata_for_build_wheel(directory, config_settings=None):
    info = pathlib.Path(directory, "demo.dist-info")
    info.mkdir()
    (info / "METADATA").write_text(metadata(config_settings))
    (info / "entry_points.txt").write_text("[console_scripts]\\ndemo = demo:main\\n")
    return info.name
`;

function projectFiles(backend = BACKEND, prefix = "") {
  return {
    [`${prefix}pyproject.toml`]: `[build-system]
requires = []
build-backend = "own"
backend-path = ["tools"]
[project]
name = "demo"
description = "Static"
dynamic = ["version", "dependencies", "scripts"]
`,
    [`${prefix}tools/own.py`]: backend,
  };
}

function checkout(files = projectFiles()) {
  const top = writeFiles(scratchDirectory(), files);
  commitAll(top, "2.5");
  return top;
}

test("the refusal names the flag once, and the flag answers without touching the tree", (t) => {
  const top = checkout({ ...projectFiles(BACKEND, "member/"), "beside.txt": "" });
  const cwd = join(top, "member");
  const refusal = dynameta(["metadata"], { cwd });
  t.is(refusal.status, 1);
  t.is(refusal.stderr.match(/^error/gm).length, 1);
  t.regex(
    refusal.stderr,
    /`version`, `dependencies` and `scripts` cannot be known.*--ask-backend/s,
  );

  const index = statSync(join(top, ".git/index")).mtimeMs;
  const args = ["metadata", "--ask-backend", "--format=project", "-C", "more=beta"];
  const { stdout, stderr } = dynameta(args, { cwd, env: WITH_UV });
  t.is(stderr, "");
  t.deepEqual(JSON.parse(stdout), {
    name: "demo",
    version: "2.5",
    description: "Static",
    dependencies: ["beta"],
    scripts: { demo: "demo:main" },
  });
  t.is(statSync(join(top, ".git/index")).mtimeMs, index);
  t.is(git(top, "status", "--porcelain", "--ignored"), "");
});

test("explain says which fields the backend gave, also in a linked worktree with a change", (t) => {
  const top = checkout();
  const cwd = join(dirname(top), "linked");
  git(top, "worktree", "add", "-q", cwd);
  writeFiles(cwd, { "tools/own.py": `${BACKEND}\n` });
  const { stdout } = dynameta(["explain", "--ask-backend"], { cwd, env: WITH_UV });
  t.regex(stdout, /^version\n +value 2\.5\+changed\n +from the project's build backend/m);
  t.regex(stdout, /^description\n +value Static\n +from static/m);
});

test("a tracked file in a folder that looks like an environment is copied", async (t) => {
  const root = checkout({ ...projectFiles(), "tests/env/pyvenv.cfg": "" });
  const environment = { ...ENVIRONMENT, ...WITH_UV };
  const { project, provenance } = await resolveProject(root, { askBackend: true, environment });
  t.is(project.version, "2.5");
  t.is(provenance.find(({ field }) => field === "version").source, "backend");
});

test("without uv, `build` makes the environment", (t) => {
  const env = pathWith({ python3: `#!/bin/sh\nexec "${tool("python")}" "$@"\n` });
  const result = dynameta(["metadata", "--ask-backend", "--field=version"], {
    cwd: checkout(),
    env,
  });
  t.like(result, { stdout: "2.5\n", stderr: "" });
});

test("a backend with no hook for metadata builds a wheel", (t) => {
  const backend = `${BACKEND}
del prepare_metadata_for_build_wheel
def build_wheel(directory, config_settings=None, metadata_directory=None):
    import zipfile
    with zipfile.ZipFile(os.path.join(directory, "demo.whl"), "w") as wheel:
        wheel.writestr("demo-2.5.dist-info/METADATA", metadata(None))
    return "demo.whl"
`;
  const cwd = checkout(projectFiles(backend));
  const args = ["metadata", "--ask-backend", "--format=requirements"];
  t.is(dynameta(args, { cwd, env: WITH_UV }).stdout, "alpha\n");
});

test("setuptools is installed and run for a computed setup.py", (t) => {
  const cwd = writeFiles(scratchDirectory(), {
    "setup.py": `import hashlib, setuptools
setuptools.setup(name="demo", version=str(hashlib.md5(b"").digest()[0]), py_modules=[])`,
  });
  const args = ["metadata", "--ask-backend", "--field=version"];
  t.is(dynameta(args, { cwd, env: WITH_UV }).stdout, "212\n");
  t.false(existsSync(join(cwd, "demo.egg-info")));
});

test("nothing is run unless a wanted field needs it", (t) => {
  const [cwd, env] = [checkout(), pathWith({})];
  const ask = (field) => dynameta(["metadata", "--ask-backend", "--field", field], { cwd, env });
  t.like(ask("description"), { status: 0, stdout: "Static\n" });
  t.regex(ask("version").stderr, /needs uv, or a Python that has the `build` package/);
});

test("the backend answers for a file that the checkout lacks, and its other headers are kept", (t) => {
  const backend = BACKEND.replace('{more}\\n"', '{more}\\nPlatform: any\\n\\nMade"');
  const files = projectFiles(backend);
  files["pyproject.toml"] += 'readme = "README.md"\n';
  const cwd = checkout(files);
  const { status, stdout, stderr } = dynameta(["metadata", "--ask-backend"], { cwd, env: WITH_UV });
  t.is(status, 0, stderr);
  t.regex(stdout, /^Platform: any\n\nMade$/m);
  t.regex(stderr, /warning: `README.md` does not exist/);
});

test("once the backend is asked, its treatment of the licence replaces our guess", async (t) => {
  const files = { ...projectFiles(), LICENSE: "Terms" };
  files["pyproject.toml"] += 'license.file = "LICENSE"\n';
  const [root, environment] = [checkout(files), { ...ENVIRONMENT, ...WITH_UV }];
  const licenseOf = async (options) => {
    const { project } = await resolveProject(root, { environment, ...options });
    return [project.license, project["license-files"]];
  };
  t.deepEqual(await licenseOf({ partial: true }), [{ text: "Terms" }, ["LICENSE"]]);
  t.deepEqual(await licenseOf({ askBackend: true }), [undefined, undefined]);
});

test("it is refused beside --no-exec", async (t) => {
  const cwd = checkout();
  for (const command of ["metadata", "explain", "check"]) {
    t.is(dynameta([command, "--ask-backend", "--no-exec"], { cwd }).status, 2);
  }
  await t.throwsAsync(resolveProject(cwd, { askBackend: true, noExec: true }), {
    message: "`askBackend` runs the project's code, which `noExec` forbids",
  });
});

test("a failing backend's last words are shown", (t) => {
  const cwd = checkout(projectFiles("raise RuntimeError('no compiler')"));
  const { status, stderr } = dynameta(["metadata", "--ask-backend"], { cwd, env: WITH_UV });
  t.is(status, 1);
  t.is(stderr.match(/the build backend `own` gave no metadata/g).length, 1);
  t.regex(stderr, /RuntimeError: no compiler/);
});

test("a backend that hangs is ended at the time limit", async (t) => {
  const root = checkout(projectFiles("import time\ntime.sleep(600)"));
  const options = { environment: { ...ENVIRONMENT, ...WITH_UV } };
  const error = await t.throwsAsync(askBackend(openProject(root), options, () => {}, 3));
  t.regex([error.message, ...error.notes].join("\n"), /past the limit of 3 s/);
});
