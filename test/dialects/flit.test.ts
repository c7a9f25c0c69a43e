import test from "ava";
import { failureOf, resolveDemo } from "../support/resolve.ts";

function flitProject(files, { tool = "", dynamic = ["version", "description"] } = {}) {
  return { backend: "flit_core.buildapi", dynamic, tool, files };
}

test("the version, and the docstring's first line", async (t) => {
  const module = '"""\n  Adds numbers.\n  Really.\n"""\n__version__: str = "v2.04"\nexec(unknown)';
  const { project } = await resolveDemo(flitProject({ "src/demo.py": module }));
  t.like(project, { version: "2.4", description: "Adds numbers." });
});

test("[tool.flit.module] names the module, also in a namespace package", async (t) => {
  const files = { "space/pkg/__init__.py": '"""Doc."""\n__version__ = "1"' };
  const tool = '[tool.flit.module]\nname = "space.pkg"';
  t.like((await resolveDemo(flitProject(files, { tool }))).project, { version: "1" });
});

test("a constant in a version file counts, in flit's order, even if nothing imports it", async (t) => {
  const files = {
    "demo/__init__.py": '"""Doc."""',
    "demo/_version.py": '__version__ = "2"',
    "demo/__version__.py": '__version__ = "3"',
  };
  t.is((await resolveDemo(flitProject(files))).project.version, "2");
  files["demo/version.py"] = '__version__ = "1"';
  t.is((await resolveDemo(flitProject(files))).project.version, "1");
});

test("what flit would import is evaluated, or refused with its line", async (t) => {
  const spec = (text) => flitProject({ "demo.py": text }, { dynamic: ["version"] });
  t.is((await resolveDemo(spec('N = 3\n__version__ = f"1.{N}"'))).project.version, "1.3");
  t.regex(await failureOf(spec("import x\n__version__ = x.get()")), /demo\.py:2/);
  t.regex(await failureOf(spec("__version__ = (1, 2)")), /to be a string/);
});

test("a missing module, two modules and a missing docstring are errors", async (t) => {
  const module = '__version__ = "1"';
  t.regex(await failureOf(flitProject({})), /no module `demo`/);
  t.regex(await failureOf(flitProject({ "demo.py": module, "src/demo.py": module })), /could each/);
  t.regex(await failureOf(flitProject({ "demo.py": module })), /no docstring/);
});

test("import names are implied where flit 4 would build the project", async (t) => {
  const resolved = async (requirement) => {
    const pyproject = `build-system = { requires = ["${requirement}"], build-backend = "flit_core.buildapi" }
      project = { name = "a.b-c", version = "1" }`;
    return (await resolveDemo({ files: { "pyproject.toml": pyproject } })).project;
  };
  t.like(await resolved("flit_core >=3.11,<5"), {
    "import-names": ["a.b_c"],
    "import-namespaces": ["a"],
  });
  t.is((await resolved("flit_core >=3.2,<4"))["import-names"], undefined);
});

test("a named tuple may hold the version, unless it could behave otherwise", async (t) => {
  const spec = (body, rest) =>
    flitProject(
      {
        "demo.py": `from typing import NamedTuple\nclass V(NamedTuple):\n a: int\n b: int = 7\n${body}\n${rest}`,
      },
      { dynamic: ["version"] },
    );
  const property = " @property\n def text(self): return f'{self.a}.{self.b}'";
  for (const use of ["V(1).text", "'.'.join(map(str, V(b=7, a=1)[:2]))"]) {
    t.is((await resolveDemo(spec(property, `__version__ = ${use}`))).project.version, "1.7");
  }
  for (const [body, rest] of [
    [" def __getitem__(self, at): return 2", "__version__ = str(V(1)[0])"],
    [" def __str__(self): return '2'", "__version__ = str(V(1))"],
    [property, "V.text = '2'\n__version__ = V(1).text"],
  ]) {
    t.regex(await failureOf(spec(body, rest)), /without running Python/);
  }
});

test("flit and maturin name `license.file`, and leave its text out", async (t) => {
  for (const [backend, license, tool] of [
    ["flit_core.buildapi", undefined],
    ["maturin", undefined],
    ["dynameta", undefined, "[tool.maturin]"],
    ["dynameta", { text: "terms" }],
    ["poetry.core.masonry.api", { text: "terms" }, "[tool.maturin]"],
  ]) {
    const spec = { backend, tool, project: 'license.file = "TERMS"', files: { TERMS: "terms" } };
    const { project } = await resolveDemo(spec);
    t.deepEqual([project.license, project["license-files"]], [license, ["TERMS"]]);
  }
});

test("flit writes nothing for `license.text`, and a project that switches to us gets it", async (t) => {
  const licenseUnder = async (backend) => {
    const spec = { backend, tool: "[tool.flit]", project: 'license.text = "BSD"' };
    return (await resolveDemo(spec)).project.license;
  };
  t.is(await licenseUnder("flit_core.buildapi"), undefined);
  t.deepEqual(await licenseUnder("dynameta"), { text: "BSD" });
});
