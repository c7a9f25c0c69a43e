import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { wheelRequirements } from "../../../backend/wheel/requires.ts";
import { copyFixture, SHARED_CARGO } from "../../support/cargo.ts";
import { succeed } from "../../support/packages.ts";
import { commitAll } from "../../support/project.ts";
import { python, tool } from "../../support/python.ts";
import { build, install, interpreter, otherPython, requestFor } from "./building.ts";

const CPYTHON = `cp3${interpreter.version[1]}-cp3${interpreter.version[1]}`;
const SUFFIX = interpreter.extensionSuffix;

/** Builds as `dynameta build --wheel` does, and has auditwheel confirm the platform tag. */
async function release(t, root, options = {}) {
  const wheel = await build(root, { caller: "command", env: SHARED_CARGO, ...options });
  const verdict = succeed(tool("auditwheel"), ["show", wheel.path]).stdout.replace(/\s+/g, " ");
  const [, tag] = /following platform tag: "(\w+)"/.exec(verdict);
  t.true(wheel.name.split(/[-.]/).includes(tag), `${wheel.name} is not ${tag}`);
  t.is(wheel.warnings, "");
  return wheel;
}

test.serial("PyO3 in a Python package, with its version from git", async (t) => {
  const root = copyFixture("pyo3-git");
  commitAll(root, "v1.2.3");
  const wheel = await release(t, root);
  t.true(wheel.name.startsWith(`pyo3_git-1.2.3-${CPYTHON}-`));
  t.deepEqual(wheel.executables, [`pyo3_git/_core${SUFFIX}`]);
  t.regex(wheel.info.WHEEL, /^Root-Is-Purelib: false$/m);
  t.regex(wheel.info.METADATA, /^Requires-Dist: pytest>=8; extra == "dev"$/m);
  t.is(install(wheel.path).command("pyo3-git"), "5");
  t.deepEqual(await wheelRequirements(requestFor(root)), []);
});

test.serial("Rust alone, on pyo3-ffi and abi3, imports on two Pythons", async (t) => {
  const wheel = await release(t, copyFixture("ffi-abi3"));
  t.true(wheel.name.startsWith("ffi_abi3-0.2.0-cp39-abi3-"));
  t.deepEqual(
    Object.keys(wheel.files),
    ["__init__.py", "__init__.pyi", "ffi_abi3.abi3.so", "py.typed"].map((f) => `ffi_abi3/${f}`),
  );
  const code = "import ffi_abi3 as m, sys; print(m.double(21), m.__doc__, sys.version_info[1])";
  const outputs = [tool("python"), otherPython()].map((base) =>
    install(wheel.path, base).run(code),
  );
  for (const output of outputs) t.regex(output, /^42 Arithmetic in Rust\. \d+$/);
  t.not(outputs[0], outputs[1]);
});

test.serial("Python in src/ and the crate in rust/", async (t) => {
  const wheel = await release(t, copyFixture("python-first"));
  t.deepEqual(wheel.executables, [`python_first/python_first${SUFFIX}`]);
  t.is(install(wheel.path).run("import python_first; print(python_first.square(7))"), "49");
});

test.serial("a namespace package", async (t) => {
  const wheel = await release(t, copyFixture("namespace"));
  t.false("example/__init__.py" in wheel.files);
  t.is(install(wheel.path).run("from example.maths import negate; print(negate(3))"), "-3");
});

test.serial("two extensions, an executable and generated files, also as an editable", async (t) => {
  const root = copyFixture("several");
  const code = `import several
from importlib.resources import files
print(several.increment(1), several.decrement(1), (files("several") / "up.h").read_text().strip())
print((files("several") / "data/tables/steps.txt").read_text())`;
  const editable = await build(root, { env: SHARED_CARGO, editable: true, args: ["--release"] });
  t.deepEqual(Object.keys(editable.files), [
    "several-1.0.data/scripts/several-tool",
    "several.pth",
  ]);
  t.is(readFileSync(join(root, "python/several/up.h"), "utf8"), "#define STEP 1\n");
  for (const wheel of [editable, await release(t, root)]) {
    const venv = install(wheel.path);
    t.is(venv.run(code), "2 0 #define STEP 1\n1");
    t.is(venv.command("several-tool"), "a tool beside two extensions");
  }
});

test.serial("executables, with a data directory and required features", async (t) => {
  const root = copyFixture("bin");
  const plain = await release(t, root, { interpreter: undefined });
  t.true(plain.name.startsWith("greeter-0.3.0-py3-none-"));
  t.deepEqual(plain.executables, ["greeter-0.3.0.data/scripts/greeter"]);
  const venv = install((await build(root, { args: ["-F", "loud"] })).path);
  t.deepEqual([venv.command("greeter"), venv.command("shout")], ["hello", "HELLO"]);
  t.regex(readFileSync(join(venv.root, "share/greeter/about.txt"), "utf8"), /greeting/);
});

test.serial("cffi, with a header from cbindgen", async (t) => {
  const root = copyFixture("cffi");
  t.deepEqual(await wheelRequirements(requestFor(root)), ["cffi"]);
  const wheel = await release(t, root);
  t.true(wheel.name.startsWith("cffi_points-1.0-py3-none-"));
  const site = install(wheel.path).run("import site; print(site.getsitepackages()[0])");
  const length = python(
    `sys.path.append(data)
from cffi_points import ffi, lib
return lib.length(ffi.new("PlanePoint *", [3, 4])[0])`,
    site,
  );
  t.is(length, 5);
});

test.serial("uniffi", async (t) => {
  const wheel = await release(t, copyFixture("uniffi"), { interpreter: undefined });
  t.true(wheel.name.startsWith("uniffi_words-1.0-py3-none-"));
  t.is(install(wheel.path).run("import uniffi_words as m; print(m.count_words('a b c'))"), "3");
});
