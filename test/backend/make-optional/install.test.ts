import { dirname, join } from "node:path";
import test from "ava";
import { makeOptional } from "../../../backend/make-optional/rewrite.ts";
import { docExample } from "../../support/docs.ts";
import { attempt, PYTHON_PACKAGE_ROOT, succeed } from "../../support/packages.ts";
import { scratchDirectory } from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { packSdists, unzipped } from "./tarballs.ts";

const example = docExample("make-optional.md", "setup");
const BROKEN_RUST = {
  "PKG-INFO": "Metadata-Version: 2.4\nName: demo\nVersion: 1.0\n",
  "Cargo.toml": `[package]
name = "fast"
version = "1.0.0"
edition = "2021"
[lib]
name = "_fast"
crate-type = ["cdylib"]
`,
  "src/lib.rs": 'compile_error!("broken on purpose");',
  "demo/__init__.py": "ANSWER = 42",
};

const SDISTS = packSdists({
  "setuptools-rust": { ...BROKEN_RUST, "setup.py": example.before },
  dynameta: {
    ...BROKEN_RUST,
    "pyproject.toml": `[build-system]
requires = ["dynameta"]
build-backend = "dynameta"
[project]
name = "demo"
version = "1.0"
[[tool.dynameta.ext-modules]]
target = "demo._fast"
binding = "NoBinding"
optional = false
`,
  },
});

function install(sdist, target) {
  const offline = ["--no-build-isolation", "--no-index", "--no-cache-dir"];
  const env = { PYTHONPATH: PYTHON_PACKAGE_ROOT };
  return attempt(tool("pip"), ["install", ...offline, "--target", target, sdist], { env });
}

for (const [backend, sdist] of Object.entries(SDISTS)) {
  test(`${backend}: an sdist with broken Rust installs only after the rewrite`, async (t) => {
    const target = scratchDirectory("site");
    const before = install(sdist, target);
    t.not(before.status, 0);
    t.regex(before.output, /broken on purpose/);

    await makeOptional(sdist, { warn: t.fail });
    const output = join(dirname(sdist), "postprocessed/demo-1.0.tar.gz");
    const after = install(output, target);
    t.is(after.status, 0, after.output);
    const script = "import demo; print(demo.ANSWER)";
    t.is(succeed(tool("python"), ["-c", script], { cwd: target }).stdout, "42\n");
    if (backend === "setuptools-rust") t.true(unzipped(output).includes(example.after));
  });
}
