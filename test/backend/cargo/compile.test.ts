import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import test from "ava";
import { refusalOf } from "../../support/archives.ts";
import { tinyExtension } from "../../support/cargo.ts";
import { makeProject, writeFiles } from "../../support/project.ts";
import { binaryCrate, libraryCrate } from "../../support/sdist.ts";
import { install, tinyProject } from "../wheel/building.ts";
import { BIN, newUser, scripts } from "./projects.ts";

const FAKE_PYO3 = libraryCrate("pyo3-ffi", '[features]\nabi3 = []\nabi3-py39 = ["abi3"]');
const pyo3 = (features = "[]", path = "pyo3-ffi") =>
  `pyo3-ffi = { path = "${path}", features = ${features} }`;
const tagOf = ({ path }) => /-(\w+-\w+)-[^-]+\.whl$/.exec(path)[1];

test("a build-dependency's features do not make a wheel abi3, and a dependency's do", async (t) => {
  const manifest = (own, build) =>
    `[dependencies]\n${pyo3(own)}\n[build-dependencies]\n${pyo3(build)}`;
  const crate = { manifest: manifest("[]", '["abi3-py39"]') };
  const root = tinyProject({ crate, files: { ...FAKE_PYO3, "build.rs": "fn main() {}" } });
  const user = newUser();
  t.regex(tagOf(await user.build(root)), /^cp3(\d+)-cp3\1$/);
  t.regex(tagOf(await user.build(root)), /^cp3(\d+)-cp3\1$/);
  writeFiles(root, tinyExtension({ manifest: manifest('["abi3-py39"]', "[]") }));
  t.is(tagOf(await user.build(root)), "cp39-abi3");
});

test("PyO3 below an executable ties it to the Python on PATH, unless only a macro uses it", async (t) => {
  const middle = (rest) =>
    libraryCrate("middle", `${rest}\n[dependencies]\n${pyo3("[]", "../pyo3-ffi")}`);
  const root = makeProject({
    tool: BIN,
    files: {
      ...binaryCrate(".", '[dependencies]\nmiddle.path = "middle"'),
      ...middle(""),
      ...FAKE_PYO3,
    },
  });
  const user = newUser();
  t.regex(tagOf(await user.build(root, { interpreter: undefined })), /^cp3(\d+)-cp3\1$/);
  writeFiles(root, middle("[lib]\nproc-macro = true"));
  t.is(tagOf(await user.build(root)), "py3-none");
});

test("an editable extension finds the shared library that its build script made", async (t) => {
  const script = `fn main() {
    let out = std::env::var("OUT_DIR").unwrap();
    let args = ["-shared", "-fPIC", "seven.c", "-o", &format!("{out}/libseven.so")];
    assert!(std::process::Command::new("cc").args(args).status().unwrap().success());
    println!("cargo:rustc-link-search=native={out}\\ncargo:rustc-link-lib=seven\\ncargo:rerun-if-changed=seven.c");
  }`;
  const root = tinyProject({
    crate: { value: '{ extern "C" { fn seven() -> c_long; } seven() }' },
    files: { "build.rs": script, "seven.c": "long seven(void) { return 7; }" },
  });
  const user = newUser();
  const { path } = await user.build(root, { editable: true });
  t.is(install(path).run("from demo import _core; print(_core.value)"), "7");
  t.deepEqual((await user.build(root, { editable: true })).compiled, []);
});

test("--include-debuginfo packs the split debug information", async (t) => {
  const profile = '[profile.release]\ndebug = 1\nsplit-debuginfo = "packed"';
  const built = await newUser().build(tinyProject({ crate: { manifest: profile } }), {
    args: ["--include-debuginfo"],
  });
  t.regex(built.file(".dwp"), /\/demo\/[^/]+\.dwp$/);
  t.true(readFileSync(built.file(".dwp")).includes(".debug_info.dwo"));
  const loose = tinyProject({ crate: { manifest: profile.replace("packed", "unpacked") } });
  const { warnings } = await newUser().build(loose, { args: ["--include-debuginfo"] });
  t.regex(warnings, /scattered over \.dwo files/);
});

/** Programs that note their arguments and fail, as the real ones need zig or Microsoft's files. */
async function callOf(program, root, args, env = {}) {
  const tools = scripts({
    [program]: 'echo "$*" "[$MACOSX_DEPLOYMENT_TARGET]" > "$0.log"; exit 1',
    zig: "",
  });
  const PATH = [tools, process.env.PATH].join(delimiter);
  const options = { args, env: { PATH, ...env } };
  await refusalOf(() => newUser().build(root, options));
  return readFileSync(join(tools, `${program}.log`), "utf8").trim();
}

test("zig links against the glibc that is asked for, and by default the oldest", async (t) => {
  const triple = "aarch64-unknown-linux-gnu";
  const targetOf = async (args, tool = "") =>
    /^rustc .*--target (\S+)/.exec(await callOf("cargo-zigbuild", tinyProject({ tool }), args))[1];
  t.is(
    await targetOf(["--zig", `--target=${triple}`, "--compatibility=manylinux_2_28"]),
    `${triple}.2.28`,
  );
  t.is(await targetOf(["--zig", `--target=${triple}.2.31`]), `${triple}.2.31`);
  t.is(
    await targetOf(["--zig", "--target=x86_64-unknown-linux-musl"]),
    "x86_64-unknown-linux-musl",
  );
  t.regex(await targetOf([], "zig = true"), /-linux-gnu\.2\.17$/);
});

test("zig gets the macOS deployment target, and an abi3 extension its own install name", async (t) => {
  const crate = { manifest: `[dependencies]\n${pyo3('["abi3-py39"]')}` };
  const root = tinyProject({ crate, files: FAKE_PYO3 });
  const args = ["--zig", "--target=aarch64-apple-darwin"];
  const call = await callOf("cargo-zigbuild", root, args, { MACOSX_DEPLOYMENT_TARGET: "12.0" });
  t.regex(call, /-install_name,@rpath\/_core\.abi3\.so \[12\.0\]$/);
});

test("the target may come from --config, and the deployment target from cargo's [env]", async (t) => {
  const files = { ".cargo/config.toml": 'env.MACOSX_DEPLOYMENT_TARGET = "13.0"' };
  const args = ["--zig", '--config=build.target="aarch64-apple-darwin"'];
  const call = await callOf("cargo-zigbuild", tinyProject({ files }), args);
  t.regex(call, /--target aarch64-apple-darwin .*\[13\.0\]$/);
});

test("an MSVC target goes through cargo-xwin, also under --zig", async (t) => {
  for (const more of [[], ["--zig"]]) {
    const call = await callOf("cargo-xwin", tinyProject(), [
      "--target=x86_64-pc-windows-msvc",
      ...more,
    ]);
    t.regex(call, /^xwin rustc .*--target x86_64-pc-windows-msvc/);
  }
});
