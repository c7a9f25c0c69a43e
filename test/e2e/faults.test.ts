import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  truncateSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import test from "ava";
import { writeTarball } from "../../backend/archive/tar.ts";
import { buildWheel } from "../../backend/wheel/build.ts";
import { filesBelow, refusalOf, untar } from "../support/archives.ts";
import { QUICK_CARGO } from "../support/cargo.ts";
import { isRunning, waitUntil } from "../support/processes.ts";
import {
  COMMAND,
  commitAll,
  ENVIRONMENT,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../support/project.ts";
import { python } from "../support/python.ts";
import { binaryCrate, requestFor } from "../support/sdist.ts";

const CARGO = execFileSync("sh", ["-c", "command -v cargo"], { encoding: "utf8" }).trim();

const pureProject = (spec = {}) =>
  makeProject({ ...spec, files: { "demo/__init__.py": "", "demo/data": "" } });
const crateProject = () => makeProject({ files: { ...binaryCrate("."), "demo/__init__.py": "" } });

const started = [];

/** A test that fails must not leave its build waiting. */
test.after.always(() => {
  for (const child of started) {
    child.kill("SIGTERM");
    child.stdout.destroy();
    child.stderr.destroy();
  }
});

/** Starts the command as the leader of a process group, as a shell would. */
function start(root, args, { env = {}, before = "" } = {}) {
  const temporary = scratchDirectory("tmp");
  const child = spawn(
    "/bin/sh",
    ["-c", `${before}\nexec "$@"`, "sh", process.execPath, COMMAND, "build", ...args],
    {
      cwd: root,
      env: { ...ENVIRONMENT, ...QUICK_CARGO, TMPDIR: temporary, ...env },
      detached: true,
    },
  );
  const stderr = text(child.stderr).catch(String);
  const ended = once(child, "exit").then(([status, signal]) => ({ status, signal }));
  started.push(child);
  const unpacked = () => readdirSync(temporary).filter((name) => /^dynameta-\w{6}$/.test(name));
  return { child, unpacked, stderr, ended };
}

async function build(root, args, options = {}) {
  const { ended, stderr } = start(root, args, options);
  return { ...(await ended), stderr: await stderr };
}

/** An environment whose `name` runs `script` in place of the real program. */
function withFake(name, script) {
  const directory = writeFiles(scratchDirectory("bin"), { [name]: `#!/bin/sh\n${script}\n` });
  chmodSync(join(directory, name), 0o755);
  return { PATH: `${directory}:${process.env.PATH}`, CARGO: undefined };
}

const whenCompiling = (script) =>
  withFake("cargo", `case "$1" in build|rustc) ${script};; *) exec "${CARGO}" "$@";; esac`);

/** Every path with its time of change, which also shows a file that came and went. */
function snapshot(root) {
  return [".", ...readdirSync(root, { recursive: true })]
    .sort()
    .map((path) => [path, statSync(join(root, path)).ctimeMs]);
}

for (const [signal, toGroup] of [
  ["SIGINT", true],
  ["SIGTERM", false],
  ["SIGHUP", false],
]) {
  test(`${signal} during cargo leaves no process and no file, and is no reason to fall back`, async (t) => {
    const root = crateProject();
    const before = snapshot(root);
    const [pids, out] = [join(scratchDirectory(), "pids"), scratchDirectory("out")];
    // The grandchild heeds none of these signals, and outlives its parent.
    const script = `(trap '' INT TERM HUP; exec sleep 120) & echo $$ $! > "${pids}.new"; mv "${pids}.new" "${pids}"; wait`;
    const env = { ...whenCompiling(script), CARGO_TARGET_DIR: scratchDirectory("target") };
    const { child, ended, unpacked } = start(root, ["--out", out, "-C", "optional=true"], { env });
    await waitUntil(() => existsSync(pids));
    t.not(unpacked().length, 0);
    process.kill(toGroup ? -child.pid : child.pid, signal);

    t.is((await ended).signal, signal);
    t.deepEqual(readFileSync(pids, "utf8").trim().split(" ").filter(isRunning), []);
    t.deepEqual(unpacked(), []);
    t.deepEqual(readdirSync(out), ["demo-1.0.tar.gz"]);
    t.deepEqual(snapshot(root), before);
  });
}

for (const [kind, name] of [
  ["--sdist", "demo-1.0.tar.gz"],
  ["--wheel", "demo-1.0-py3-none-any.whl"],
]) {
  const earlier = (root) => writeFiles(join(root, "dist"), { [name]: "earlier" });

  for (const signal of ["SIGTERM", "SIGKILL"]) {
    test(`${signal} while ${name} is written spares the earlier one`, async (t) => {
      const root = pureProject();
      const out = earlier(root);
      // Sparse, and so large that the build is never done before the signal.
      truncateSync(join(root, "demo/data"), 2 ** 35);
      const { child, ended } = start(root, [kind]);
      await waitUntil(() => readdirSync(out).length > 1 || statSync(join(out, name)).size !== 7);
      child.kill(signal);

      t.is((await ended).signal, signal);
      t.is(readFileSync(join(out, name), "utf8"), "earlier");
      const left = readdirSync(out).filter((file) => signal !== "SIGKILL" || !file.startsWith("."));
      t.deepEqual(left, [name]);
      rmSync(join(root, "demo/data"));
      t.like(await build(root, [kind]), { status: 0 });
      t.not(readFileSync(join(out, name), "utf8"), "earlier");
    });
  }

  test(`running out of room for ${name} is a clear error`, async (t) => {
    const root = writeFiles(pureProject(), {
      "demo/data": readFileSync(process.execPath).subarray(0, 2 ** 23),
    });
    const out = earlier(root);
    const { status, stderr } = await build(root, [kind], { before: "ulimit -f 1000" });
    t.is(status, 1);
    t.true(stderr.includes(`cannot write \`${join(out, name)}\`: the file is larger than`), stderr);
    t.deepEqual(readdirSync(out), [name]);
    t.is(readFileSync(join(out, name), "utf8"), "earlier");
  });
}

test.serial("an unwritable output folder is a clear error", async (t) => {
  const out = scratchDirectory("out");
  for (
    let path = dirname(out);
    dirname(path).startsWith(realpathSync(tmpdir()));
    path = dirname(path)
  )
    chmodSync(path, 0o755);
  chmodSync(out, 0o555);
  // Permissions don't bind root.
  const user = process.geteuid();
  process.seteuid(user || 65534);
  try {
    const refusal = await refusalOf(() =>
      writeTarball(join(out, "a.tar.gz"), [], { environment: {} }),
    );
    t.regex(refusal, /cannot write `.*a.tar.gz`: permission denied/);
  } finally {
    process.seteuid(user);
  }
});

test("a file in the place of the output folder is a clear error", async (t) => {
  const { status, stderr } = await build(writeFiles(pureProject(), { dist: "" }), []);
  t.is(status, 1);
  t.regex(stderr, /cannot write .*: a file is in the way/);
});

const fromGit = () => {
  const root = pureProject({ dynamic: ["version"], sources: "version = { git = true }" });
  commitAll(root, "v1.0");
  return root;
};
const tracked = () => {
  const root = pureProject();
  commitAll(root);
  // Only for a file that it does not track is git asked at all.
  return writeFiles(root, { "demo/new.py": "" });
};
const nothingOnPath = () => ({
  PATH: scratchDirectory("bin"),
  HOME: scratchDirectory("home"),
  CARGO: undefined,
  CARGO_HOME: undefined,
});

for (const [fault, project, environment, message] of [
  ["cargo is missing", crateProject, nothingOnPath, /cargo/],
  [
    "cargo is killed",
    crateProject,
    () => whenCompiling("kill -KILL $$"),
    /cargo` was killed by SIGKILL/,
  ],
  ["git is missing", fromGit, nothingOnPath, /install git/],
  [
    "git is killed while it gives the version",
    fromGit,
    () => withFake("git", "kill -KILL $$"),
    /git.*SIGKILL/,
  ],
  [
    "git is killed while it lists files",
    tracked,
    () => withFake("git", "kill -KILL $$"),
    /git.*SIGKILL/,
  ],
]) {
  test(`when ${fault}, there is a message and no wheel`, async (t) => {
    const root = project();
    const { status, stderr } = await build(root, ["--wheel"], { env: environment() });
    t.is(status, 1);
    t.regex(stderr, message);
    t.notRegex(stderr, /^\s+at /m);
    t.false(existsSync(join(root, "dist")));
  });
}

test("a closed stdout does not disturb a build", async (t) => {
  const root = pureProject();
  const { child, ended, stderr } = start(root, []);
  child.stdout.destroy();
  await ended;
  t.notRegex(await stderr, /EPIPE|^\s+at /m);
  t.deepEqual(readdirSync(join(root, "dist")).sort(), [
    "demo-1.0-py3-none-any.whl",
    "demo-1.0.tar.gz",
  ]);
});

test("two builds of one project at once both succeed", async (t) => {
  const root = writeFiles(crateProject(), {
    "demo/data": readFileSync(process.execPath).subarray(0, 2 ** 22),
  });
  for (const result of await Promise.all([build(root, []), build(root, [])]))
    t.is(result.status, 0, result.stderr);
  const [wheel, sdist, ...others] = readdirSync(join(root, "dist"))
    .sort()
    .map((name) => join(root, "dist", name));
  t.deepEqual(others, []);
  t.is(python("import zipfile\nreturn zipfile.ZipFile(data).testzip()", wheel), null);
  t.deepEqual(filesBelow(untar(sdist)), [
    "Cargo.lock",
    "Cargo.toml",
    "PKG-INFO",
    "demo/__init__.py",
    "demo/data",
    "pyproject.toml",
    "src/main.rs",
  ]);
});

test("with CARGO_TARGET_DIR elsewhere, a read-only source tree builds, and is not touched", async (t) => {
  const root = crateProject();
  execFileSync("cargo", ["generate-lockfile", "--offline", "--quiet"], { cwd: root });
  commitAll(root);
  execFileSync("chmod", ["-R", "a-w", root]);
  t.teardown(() => execFileSync("chmod", ["-R", "u+w", root]));
  const before = snapshot(root);
  // Permissions bind root only once it has given up this capability.
  const drop = "setpriv --bounding-set=-dac_override --inh-caps=-dac_override";
  const bound = process.geteuid() === 0 ? `set -- ${drop} "$@"` : "";
  const buildWith = (kind, CARGO_TARGET_DIR) =>
    build(root, [kind, "--out", scratchDirectory("out")], {
      env: { CARGO_TARGET_DIR },
      before: bound,
    });
  t.regex((await buildWith("--wheel", join(root, "target"))).stderr, /cannot write to cargo's/);
  for (const kind of ["--sdist", "--wheel"]) {
    t.like(await buildWith(kind, scratchDirectory("target")), { status: 0 });
  }
  // The hooks find the variable by another route than the command.
  const env = { ...QUICK_CARGO, CARGO_TARGET_DIR: scratchDirectory(), CARGO_TERM_QUIET: "true" };
  await buildWheel(requestFor(root, { env }));
  t.deepEqual(snapshot(root), before);
});

test("a folder that cannot be made, though its parent exists, is no endless loop", (t) => {
  const cwd = makeProject({ files: { "demo/__init__.py": "" } });
  const env = { ...ENVIRONMENT, XDG_CACHE_HOME: "/proc/absent" };
  const options = { cwd, env, encoding: "utf8", timeout: 60_000, killSignal: "SIGKILL" };
  const run = (...args) => spawnSync(process.execPath, [COMMAND, ...args], options);
  t.is(run("metadata").status, 0);
  t.regex(run("build", "--out", "/proc/absent/dist").stderr, /^error: cannot write/);
});
