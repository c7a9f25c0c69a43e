/** Wheels for every platform from this machine, through zig. */

import assert from "node:assert/strict";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { copyFixture, QUICK_CARGO } from "../support/cargo.ts";
import { COMMAND, commitAll, scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";
import { LINUX, LINUX_ARM, MAC, MUSL, WINDOWS } from "./setup/rust.ts";
import { attempt, cached, check, succeed } from "./support.ts";
import { succeedOnWindows, windowsPath } from "./wine.ts";

const UNIVERSAL = "universal2-apple-darwin";
const MANYLINUX = (arch) => `manylinux2014_${arch}.manylinux_2_17_${arch}`;

export async function checkCrossBuilds({ env, armPython }) {
  /** Each takes Python code, and the folder of an unpacked wheel. */
  const pythons = {
    here: (code, site) => succeed(tool("python"), ["-c", code], { cwd: site }),
    arm: (code, site) => succeed(armPython[0], [...armPython.slice(1), "-c", code], { cwd: site }),
    windows: (code, site) =>
      succeedOnWindows(`python -c "${code}"`, { env: { PYTHONPATH: windowsPath(site) } }),
  };
  await checkStableAbi(env, pythons);
  await checkEachPython(env, pythons);
  await checkExecutable(env);
}

/** Builds with no warning of ours, and gives the names in `dist`. */
async function build(root, env, ...args) {
  const CARGO_TARGET_DIR = cached("target", basename(root));
  const command = [COMMAND, "build", "--zig", "--strict", "--profile", "dev", ...args];
  await succeed(process.execPath, command, {
    cwd: root,
    env: { ...QUICK_CARGO, ...env, CARGO_TARGET_DIR },
  });
  return readdirSync(join(root, "dist"))
    .filter((name) => !name.startsWith("."))
    .sort();
}

function edit(file, from, to) {
  const text = readFileSync(file, "utf8");
  assert.ok(text.includes(from), `${file} has no ${from}`);
  writeFileSync(file, text.replace(from, to));
}

function addMatrix(root, matrix) {
  const lines = Object.entries(matrix).map(([key, list]) => `${key} = ${JSON.stringify(list)}\n`);
  appendFileSync(join(root, "pyproject.toml"), `\n[tool.dynameta.matrix]\n${lines.join("")}`);
}

function wheelIn(root, tags) {
  const name = readdirSync(join(root, "dist")).find((each) => each.endsWith(`-${tags}.whl`));
  assert.ok(name, `no wheel is tagged ${tags}`);
  return join(root, "dist", name);
}

async function unpacked(wheel) {
  const site = scratchDirectory("site");
  await succeed("unzip", ["-q", wheel, "-d", site]);
  return site;
}

async function checkStableAbi(env, pythons) {
  const root = copyFixture("pyo3-git");
  edit(
    join(root, "Cargo.toml"),
    'pyo3 = "0.30"',
    'pyo3 = { version = "0.30", features = ["abi3-py39"] }',
  );
  addMatrix(root, {
    targets: [LINUX, LINUX_ARM, MUSL, UNIVERSAL, WINDOWS],
    pythons: ["3.11", "3.13"],
  });
  commitAll(root, "v2.0");
  const platforms = {
    here: MANYLINUX("x86_64"),
    arm: MANYLINUX("aarch64"),
    musl: "musllinux_1_2_x86_64",
    mac: "macosx_10_12_universal2.macosx_10_12_x86_64.macosx_11_0_arm64",
    windows: "win_amd64",
  };
  const isBuilt = await check(
    "--matrix builds a PyO3 abi3 extension for five targets",
    async () => {
      const wheels = Object.values(platforms).map((tag) => `pyo3_git-2.0-cp39-abi3-${tag}.whl`);
      const names = await build(root, env, "--matrix");
      assert.deepEqual(names, [...wheels, "pyo3_git-2.0.tar.gz"].sort());
      return names;
    },
  );
  if (!isBuilt) return;
  const wheel = (name) => wheelIn(root, `abi3-${platforms[name]}`);
  const code =
    "import sysconfig, pyo3_git._core as c; print(c.add(2, 3), sysconfig.get_platform())";
  const expected = { here: "linux-x86_64", arm: "linux-aarch64", windows: "win-amd64" };
  for (const [name, platform] of Object.entries(expected)) {
    await check(`it is called on ${platform}`, async () => {
      assert.equal(await pythons[name](code, await unpacked(wheel(name))), `5 ${platform}`);
    });
  }
  await check("auditwheel agrees with its Linux tags", () =>
    judgeLinux(["here", "arm"].map(wheel)),
  );
  // auditwheel knows musl only by Alpine's name for it, and not as zig's `libc.so`.
  await check("musl's loader finds all that it needs, but for Python's own symbols", async () => {
    const file = join(await unpacked(wheel("musl")), "pyo3_git/_core.abi3.so");
    const { output } = await attempt("/lib/ld-musl-x86_64.so.1", ["--list", file]);
    assert.deepEqual(output.match(/\S+(?= =>)/g), ["libc.so"]);
    assert.deepEqual(output.match(/^Error (?!relocating \S+ _?Py).*/gm), null);
  });
  await check("llvm-objdump agrees with its macOS tags", async () => {
    const file = join(await unpacked(wheel("mac")), "pyo3_git/_core.abi3.so");
    await judgeMacos(file, { arm64: "11.0", x86_64: "10.12" }, "PyInit__core");
  });
}

async function checkEachPython(env, pythons) {
  const root = copyFixture("ffi-abi3", scratchDirectory("ffi"));
  edit(join(root, "Cargo.toml"), ', features = ["abi3-py39"]', "");
  const here = await pythons.here("import sys; print('%d.%d' % sys.version_info[:2])", root);
  const versions = [...new Set([here, "3.11", "3.13", "3.14t"])];
  addMatrix(root, { targets: [LINUX, LINUX_ARM, WINDOWS], pythons: versions });
  const tagOf = (version) => `cp${version.replace(/\.|t/g, "")}-cp${version.replace(".", "")}`;
  const platforms = { here: MANYLINUX("x86_64"), arm: MANYLINUX("aarch64"), windows: "win_amd64" };
  const isBuilt = await check(
    `--matrix builds for Python ${versions.join(", ")} on three targets`,
    async () => {
      const wheels = versions.flatMap((version) =>
        Object.values(platforms).map((tag) => `ffi_abi3-0.2.0-${tagOf(version)}-${tag}.whl`),
      );
      assert.deepEqual(
        await build(root, env, "--matrix"),
        [...wheels, "ffi_abi3-0.2.0.tar.gz"].sort(),
      );
    },
  );
  if (!isBuilt) return;
  for (const [name, version] of Object.entries({ here, arm: "3.11", windows: "3.13" })) {
    const tags = `${tagOf(version)}-${platforms[name]}`;
    await check(`${tags} is called`, async () => {
      const code = "import ffi_abi3; print(ffi_abi3.double(21))";
      assert.equal(await pythons[name](code, await unpacked(wheelIn(root, tags))), "42");
    });
  }
  await check("llvm-objdump finds the free-threaded DLL in the cp314t wheel", async () => {
    const site = await unpacked(wheelIn(root, "cp314t-win_amd64"));
    const file = join(site, "ffi_abi3/ffi_abi3.cp314t-win_amd64.pyd");
    const headers = await succeed("llvm-objdump", ["--private-headers", file]);
    assert.deepEqual(headers.match(/(?<=DLL Name: )python.*/g), ["python314t.dll"]);
  });
  await check("the macOS deployment target reaches zig", async () => {
    await build(
      root,
      { ...env, MACOSX_DEPLOYMENT_TARGET: "12.0" },
      "--wheel",
      "--target",
      MAC,
      "-i",
      "3.13",
    );
    const site = await unpacked(wheelIn(root, "cp313-macosx_12_0_arm64"));
    const file = join(site, "ffi_abi3/ffi_abi3.cpython-313-darwin.so");
    await judgeMacos(file, { arm64: "12.0" }, "PyInit_ffi_abi3");
  });
}

async function checkExecutable(env) {
  const root = copyFixture("bin");
  const greet = async (wheel) =>
    succeed(join(await unpacked(wheel), "greeter-0.3.0.data/scripts/greeter"), []);
  await check("a static musl executable runs, and auditwheel agrees with its tag", async () => {
    const [name] = await build(root, env, "--wheel", "--target", MUSL);
    assert.match(name, /manylinux_2_5_x86_64\.musllinux_1_1_x86_64\.whl$/);
    assert.equal(await greet(join(root, "dist", name)), "hello");
    return judgeLinux([join(root, "dist", name)]);
  });
  await check("--compatibility manylinux2014 picks the glibc", async () => {
    await build(root, env, "--wheel", "--compatibility", "manylinux2014");
    const wheel = wheelIn(root, `none-${MANYLINUX("x86_64")}`);
    assert.equal(await greet(wheel), "hello");
    return judgeLinux([wheel]);
  });
}

async function judgeLinux(wheels) {
  const verdicts = [];
  for (const wheel of wheels) {
    const { output } = await attempt(tool("auditwheel"), ["show", wheel]);
    const tag = /consistent with the following platform tag: "(\w+)"/.exec(
      output.replace(/\s+/g, " "),
    )?.[1];
    const ours = basename(wheel, ".whl").split("-").at(-1).split(".");
    assert.ok(ours.includes(tag), output);
    verdicts.push(tag);
  }
  return `auditwheel shows ${verdicts.join(", ")}`;
}

/** `oldest` is the minimum macOS for each processor. */
async function judgeMacos(file, oldest, initializer) {
  for (const [arch, version] of Object.entries(oldest)) {
    const dump = (what) => succeed("llvm-objdump", ["--macho", `--arch=${arch}`, what, file]);
    const headers = await dump("--private-headers");
    assert.match(headers, new RegExp(`MH_MAGIC_64 +${arch.toUpperCase()} `));
    assert.equal(
      /(?:minos|LC_VERSION_MIN_MACOSX\n.*\n +version) (\S+)/.exec(headers)?.[1],
      version,
    );
    assert.equal(/LC_ID_DYLIB\n.*\n +name (\S+)/.exec(headers)?.[1], `@rpath/${basename(file)}`);
    assert.doesNotMatch(await dump("--dylibs-used"), /Python\.framework|libpython/);
    assert.match(await dump("--exports-trie"), new RegExp(` _${initializer}$`, "m"));
  }
}
