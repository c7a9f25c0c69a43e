import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import test from "ava";
import { planBuild } from "../../backend/config/plan.ts";
import { findTarget } from "../../backend/platform/target.ts";
import { buildSdist } from "../../backend/sdist/build.ts";
import { buildWheel } from "../../backend/wheel/build.ts";
import { findProgram } from "../../core/process/find.ts";
import { openProject } from "../../dialects/resolve.ts";
import { QUICK_CARGO, tinyExtension } from "../support/cargo.ts";
import { docExample } from "../support/docs.ts";
import {
  attempt,
  freshVenv,
  frontendEnvironment,
  PYTHON_PACKAGE_ROOT,
  succeed,
} from "../support/packages.ts";
import {
  dynameta,
  ENVIRONMENT,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../support/project.ts";
import { tool } from "../support/python.ts";

const PAGE = "source-builds.md";
const HERE = { directory: ".", environment: process.env };
const BROKEN = { value: "no_such_name" };
const PURE_WHEEL = "demo-1.0-py3-none-any.whl";
const NATIVE_WHEEL = /^demo-1\.0-cp\d+-cp\d+t?-linux_/;
const VARIABLES = {
  ...QUICK_CARGO,
  CARGO_TERM_QUIET: "true",
  PYO3_PYTHON: tool("python"),
  PYTHONPATH: PYTHON_PACKAGE_ROOT,
};
const CALL_HOOK = ["-c", "import sys, dynameta; print(dynameta.build_wheel(sys.argv[1]))"];

/** The page's project with one of its recipes, and a crate. */
function project(recipe, crate = {}, files = {}) {
  const base = docExample(PAGE, "project");
  return writeFiles(scratchDirectory(), {
    ...base,
    "pyproject.toml": base["pyproject.toml"] + docExample(PAGE, recipe)["pyproject.toml"],
    ...tinyExtension(crate),
    ...files,
  });
}

/** A machine with a C compiler and pkg-config, but no Rust and no libraries. */
function withoutRust() {
  const PATH = scratchDirectory("bin");
  symlinkSync(process.execPath, join(PATH, "node"));
  symlinkSync(findProgram("cc", HERE), join(PATH, "cc"));
  symlinkSync(tool("pkg-config"), join(PATH, "pkg-config"));
  return { PATH, CARGO: undefined, CARGO_HOME: PATH, PKG_CONFIG_LIBDIR: PATH, PKG_CONFIG_PATH: "" };
}

function requestFor(path, { env = {}, ...changes } = {}) {
  const said = [];
  return {
    path,
    outputDirectory: scratchDirectory("dist"),
    caller: "frontend",
    settings: {},
    environment: { ...ENVIRONMENT, ...VARIABLES, ...env },
    onWarning: ({ message }) => said.push(message),
    onStatus: (_verb, detail) => said.push(detail),
    said,
    ...changes,
  };
}

/** Builds in this process, as for a frontend. */
async function build(path, changes = {}) {
  const request = requestFor(path, changes);
  return { name: basename(await buildWheel(request)), said: request.said.join("\n") };
}

function pipInstall(source, env = {}) {
  const venv = freshVenv();
  const result = venv.pip(["install", "-v", source], { env: { ...QUICK_CARGO, ...env } });
  return { ...result, imported: () => venv.run("import demo; print(demo.NATIVE, demo.value)") };
}

test.serial("pip installs an optional extension, or the fallback, but not for a release", (t) => {
  const root = project("optional", { value: "7" });
  const native = pipInstall(root);
  t.is(native.imported(), "True 7", native.output);
  t.notRegex(native.output, /WITHOUT/);

  // The extension that was just built is still in `target/`, and must not be used.
  const noCargo = pipInstall(root, withoutRust());
  t.is(noCargo.imported(), "False 42");
  t.regex(noCargo.output, /warning: building demo WITHOUT.*\n.*\n.*cargo was not found/);

  writeFiles(root, tinyExtension(BROKEN));
  const broken = pipInstall(root);
  t.is(broken.imported(), "False 42");
  t.regex(broken.output, /no_such_name.*warning: building demo WITHOUT/s);
  t.true(broken.output.includes(PURE_WHEEL));

  const release = pipInstall(root, { CIBUILDWHEEL: "1" });
  t.is(release.status, 1);
  t.regex(release.output, /no failure is forgiven when CIBUILDWHEEL is set/);
});

test.serial("the command is strict, and -C optional has the last word", async (t) => {
  const root = project("optional", BROKEN);
  const out = scratchDirectory("dist");
  const command = (...args) =>
    dynameta(["build", "--wheel", "--out", out, "-i", tool("python"), ...args], { cwd: root });
  t.is(command().status, 1);
  t.deepEqual(readdirSync(out), []);
  t.is(command("-C", "optional=true").status, 0);
  t.deepEqual(readdirSync(out), [PURE_WHEEL]);
  await t.throwsAsync(build(root, { env: withoutRust(), settings: { optional: "false" } }), {
    message: /cannot build demo/,
  });
});

test.serial("Ctrl-C is not a failure to fall back from", async (t) => {
  const waiting = `fn main() {
    std::fs::write("started", "").unwrap();
    std::thread::sleep(std::time::Duration::from_secs(120));
  }`;
  const root = project("optional", {}, { "build.rs": waiting });
  const out = scratchDirectory("dist");
  const child = spawn(tool("python"), [...CALL_HOOK, out], {
    cwd: root,
    env: { ...ENVIRONMENT, ...VARIABLES },
    detached: true,
  });
  let output = "";
  child.stderr.on("data", (text) => {
    output += text;
  });
  const closed = once(child, "close");
  while (!existsSync(join(root, "started")) && child.exitCode === null) await setTimeout(20);
  t.is(child.exitCode, null, output);
  // A terminal signals the whole process group.
  process.kill(-child.pid, "SIGINT");
  t.not((await closed)[0], 0);
  t.notRegex(output, /WITHOUT/);
  t.deepEqual(readdirSync(out), []);
});

test.serial("an override makes the wheel pure, without compiling", async (t) => {
  const root = project("pure");
  for (const env of [{ DEMO_PURE: "1" }, withoutRust()]) {
    const { name, said } = await build(root, { env });
    t.is(name, PURE_WHEEL);
    t.regex(said, /demo was built without its Rust extension/);
  }
  t.is((await build(root, { settings: { pure: "true" } })).name, PURE_WHEEL);
  const release = await build(root, { env: { DEMO_PURE: "1", CIBUILDWHEEL: "1" } });
  t.regex(release.said, /none of the project's Rust code/);
  t.false(existsSync(join(root, "target")));
  t.regex((await build(root)).name, NATIVE_WHEEL);
});

test.serial("a failed build is retried with other settings, but not for a release", (t) => {
  const root = project("retry", {
    manifest: "[features]\nsimd = []",
    value: '{ #[cfg(feature = "simd")] compile_error!("no SIMD here"); 7 }',
  });
  const hook = (env) =>
    attempt(tool("python"), [...CALL_HOOK, scratchDirectory("dist")], {
      cwd: root,
      env: { ...VARIABLES, ...env },
    });
  const retried = hook({});
  t.regex(retried.stdout, NATIVE_WHEEL);
  t.regex(retried.stderr, /no SIMD here.*tried again with other settings/s);
  const optional = dynameta(["build", "--wheel", "-C", "optional=true"], {
    cwd: root,
    env: VARIABLES,
  });
  t.regex(basename(optional.stdout), /^demo-1\.0-cp\d+-/);
  const release = hook({ CONDA_BUILD: "1" });
  t.is(release.status, 1);
  t.regex(release.stderr, /would try again, but .*CONDA_BUILD/);
});

test.serial("missing prerequisites are one message, the same under pip and uv", async (t) => {
  const root = project("prerequisites");
  const env = withoutRust();
  const { triple } = await findTarget(HERE);
  const { output } = docExample(PAGE, "prerequisites-output");
  const message = output.replace("x86_64-unknown-linux-gnu", triple);
  const direct = dynameta(["build", "--wheel", "-i", tool("python")], { cwd: root, env });
  t.deepEqual([direct.status, direct.stdout, direct.stderr.trim()], [1, "", message.trim()]);

  const sdist = await buildSdist(requestFor(root, { env }));
  const venv = freshVenv();
  const results = [
    venv.pip(["install", sdist], { env }),
    attempt(tool("uv"), ["pip", "install", "--python", venv.python, sdist], {
      env: { ...frontendEnvironment(), ...env, UV_NO_WRAP: "1" },
    }),
  ];
  const words = (text) => text.replace(/\s+/g, " ").trim();
  for (const result of results) {
    t.not(result.status, 0);
    t.true(words(result.output).includes(words(message)), result.output);
    t.notRegex(result.output, /Traceback|node:internal|\.[cm]?js:\d/);
  }
});

test.serial("the sdist is refused unless the user opts in, and the checkout is not", async (t) => {
  const root = project("opt-in");
  const unpacked = scratchDirectory();
  const sdist = await buildSdist(requestFor(root));
  succeed("tar", ["-xf", sdist, "--strip-components=1", "-C", unpacked]);
  const refusal = await t.throwsAsync(build(unpacked), { message: /refuses to be built/ });
  t.regex(refusal.help, /^There is no wheel of demo for Python 3\.\d+ on linux\.\nTo compile/);
  t.regex((await build(unpacked, { env: { DEMO_FROM_SOURCE: "1" } })).name, NATIVE_WHEEL);
  t.regex((await build(unpacked, { settings: { "from-source": "true" } })).name, NATIVE_WHEEL);
  t.regex((await build(root)).name, NATIVE_WHEEL);
});

test("the example on the overrides page appends a feature", async (t) => {
  const root = makeProject({
    tool: docExample("overrides.md", "overrides")["pyproject.toml"],
    files: tinyExtension(),
  });
  const features = async (env) => {
    const plan = await planBuild(openProject(root), requestFor(root, { env }), { state: "wheel" });
    return plan.settings.values.features;
  };
  t.deepEqual(await features({}), ["tls"]);
  t.deepEqual(await features({ DEMO_VENDORED: "1" }), ["tls", "vendored"]);
});
