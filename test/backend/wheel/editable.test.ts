import { existsSync, linkSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { tinyExtension } from "../../support/cargo.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { build, install, interpreter, tinyProject } from "./building.ts";

const CORE = `demo/_core${interpreter.extensionSuffix}`;
const editable = (root, options = {}) => build(root, { editable: true, ...options });

test("the extension is replaced by rename, so a Python that has it loaded keeps it", async (t) => {
  const root = tinyProject({ crate: { value: "1" } });
  const wheel = await editable(root);
  t.deepEqual(wheel.files, { "demo.pth": `${root}\n` });
  const loaded = join(root, "loaded");
  linkSync(join(root, CORE), loaded);
  const before = readFileSync(loaded);

  writeFiles(root, tinyExtension({ value: "2" }));
  await editable(root);
  t.true(readFileSync(loaded).equals(before));
  t.is(install(wheel.path).run("import demo._core as core; print(core.value)"), "2");
});

test("an extension that is left out goes from the source tree, for this Python only", async (t) => {
  const another = "demo/_core.cpython-38-x86_64-linux-gnu.so";
  const root = tinyProject({
    tool: "optional = true",
    files: { [CORE]: "stale", "demo/_core.abi3.so": "stale", [another]: "stale" },
  });
  const wheel = await editable(root, { env: { CARGO: "/nonexistent/cargo" } });
  t.is(wheel.name, "demo-1.0-py3-none-any.whl");
  const left = [CORE, "demo/_core.abi3.so", another].filter((path) => existsSync(join(root, path)));
  t.deepEqual(left, [another]);
});

test("a module with no package of the project's stays in the wheel", async (t) => {
  const root = makeProject({
    tool: '[tool.maturin]\nbindings = "pyo3"',
    files: tinyExtension({ module: "demo" }),
  });
  const wheel = await editable(root);
  t.false(existsSync(join(root, "demo")));
  t.is(install(wheel.path).run("import demo; print(demo.value)"), "42");
});

test("a version file is written into the source tree", async (t) => {
  const root = makeProject({
    dynamic: ["version"],
    sources: 'version = { git = true, version-file = "demo/_version.py" }',
    files: { "demo/__init__.py": "" },
  });
  commitAll(root, "3.1");
  const venv = install((await editable(root)).path);
  t.is(venv.run("from demo._version import version; print(version)"), "3.1");
});

test("a folder whose name a .pth line cannot hold is still found", async (t) => {
  const root = join(scratchDirectory(), "дом\nimport x ");
  renameSync(makeProject({ files: { "demo.py": "value = 1" } }), root);
  t.is(install((await editable(root)).path).run("import demo; print(demo.value)"), "1");
});

test("a package that package-dir renames is found, with its extension", async (t) => {
  const root = makeProject({
    tool: `[tool.setuptools]
packages = ["demo", "demo.inner"]
package-dir = { demo = "lib", "demo.inner" = "elsewhere" }
[[tool.setuptools-rust.ext-modules]]
target = "demo._core"`,
    files: { "lib/__init__.py": "", "elsewhere/__init__.py": "value = 7", ...tinyExtension() },
  });
  const venv = install((await editable(root)).path);
  t.is(venv.run("from demo import _core, inner; print(_core.value, inner.value)"), "42 7");
});
