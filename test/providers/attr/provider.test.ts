import { relative } from "node:path";
import test from "ava";
import { docExample } from "../../support/docs.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

function versionFrom(files, { source = '{ attr = "demo.V" }', tool = "" } = {}) {
  return { dynamic: ["version"], sources: `version = ${source}`, tool, files };
}

async function versionOf(spec) {
  return (await resolveDemo(spec)).project.version;
}

for (const path of ["demo.py", "demo/__init__.py", "src/demo/__init__.py", "python/demo.py"]) {
  test(`finds ${path}`, async (t) => {
    t.is(await versionOf(versionFrom({ [path]: "V = (1, 2)", "demo/Cargo.toml": "" })), "1.2");
  });
}

test("configured directories come first", async (t) => {
  const files = {
    "demo.py": "V = 1",
    "lib/demo/__init__.py": "from .v import V",
    "lib/demo/v.py": "V = 2",
  };
  for (const options of [
    { tool: '[tool.maturin]\npython-source = "lib"' },
    { tool: '[tool.setuptools.packages.find]\nwhere = ["lib"]' },
    { source: '{ attr = "demo.V", package-dir = { "" = "lib" } }' },
    { source: '{ attr = "other.V", package-dir = { other = "lib/demo" } }' },
  ]) {
    t.is(await versionOf(versionFrom(files, options)), "2");
  }
});

test("two candidates for one module are an error", async (t) => {
  const message = await failureOf(versionFrom({ "demo.py": "V = 1", "src/demo.py": "V = 2" }));
  t.regex(message, /`demo.py` and `src\/demo.py`[\s\S]*package-dir/);
});

test("a missing module is nothing, and a missing name is an error", async (t) => {
  const source = '[{ attr = "demo.V" }, { value = "9" }]';
  t.is(await versionOf(versionFrom({ "demo/lib.rs": "" }, { source })), "9");
  t.regex(await failureOf(versionFrom({ "demo.py": "W = 1" }, { source })), /does not define `V`/);
});

test("the name must be dotted, and cannot be a path", async (t) => {
  for (const attr of ["V", "demo:V", "../demo.V", "demo..V"]) {
    const message = await failureOf(versionFrom({}, { source: `{ attr = "${attr}" }` }));
    t.regex(message, /is not a module and a name/);
  }
});

test("only the modules that the value needs are inputs, and errors point at the value", async (t) => {
  const files = {
    "demo/__init__.py": "from .core import run\nfrom .about import V",
    "demo/core.py": "this is ( not Python",
    "demo/about.py": "V = '1.0'",
  };
  const { root, inputs } = await resolveDemo(versionFrom(files));
  t.deepEqual(
    inputs.map((path) => relative(root, path)).filter((path) => path.endsWith(".py")),
    ["demo/__init__.py", "demo/about.py"],
  );
  t.regex(await failureOf(versionFrom({ "demo.py": "\nV = 'latest'" })), /demo\.py:2/);
});

test("every kind of field takes a Python value", async (t) => {
  const values = {
    description: "__doc__",
    readme: "__doc__",
    "requires-python": "PYTHON",
    license: "LICENSE",
    authors: "AUTHOR",
    maintainers: "PEOPLE",
    keywords: "KEYWORDS",
    dependencies: "NEEDS",
    "optional-dependencies": "EXTRAS",
    urls: "URLS",
  };
  const module = `"""
    Adds numbers.

    More:
      indented.
    """
PYTHON, LICENSE, AUTHOR = ">=3.9", "MIT", "Test <test@example.org>"
PEOPLE = [{"name": "Example"}]
KEYWORDS = "a, b"
NEEDS = ("alpha>=1",)
EXTRAS = {"dev": [*NEEDS, "beta"]}
URLS = dict(Home="https://example.org")
`;
  const { project } = await resolveDemo({
    dynamic: Object.keys(values),
    sources: Object.entries(values)
      .map(([field, name]) => `${field} = { attr = "demo.${name}" }`)
      .join("\n"),
    files: { "demo.py": module },
  });
  t.like(project, {
    description: "Adds numbers.",
    readme: { text: "Adds numbers.\n\nMore:\n  indented.", "content-type": "text/plain" },
    "requires-python": ">=3.9",
    license: "MIT",
    authors: [{ name: "Test", email: "test@example.org" }],
    maintainers: [{ name: "Example" }],
    keywords: ["a", "b"],
    dependencies: ["alpha>=1"],
    "optional-dependencies": { dev: ["alpha>=1", "beta"] },
    urls: { Home: "https://example.org" },
  });
});

test("None, and a missing docstring, are errors", async (t) => {
  t.regex(await failureOf(versionFrom({ "demo.py": "V = None" })), /`V` is None/);
  const sources = 'description = { attr = "demo.__doc__" }';
  const spec = { dynamic: ["description"], sources, files: { "demo.py": "" } };
  t.regex(await failureOf(spec), /no docstring/);
});

test("setuptools' directive takes the first literal, with a warning if another follows", async (t) => {
  const resolve = (module) =>
    resolveDemo({
      backend: "setuptools.build_meta",
      dynamic: ["version"],
      tool: '[tool.setuptools.dynamic]\nversion = { attr = "demo.V" }',
      files: { "demo.py": module },
    });
  const twice = await resolve("V = '1.0'\nV += '.post1'");
  t.is(twice.project.version, "1.0");
  t.like(twice.warnings, [{ location: { line: 2 } }]);
  t.like(await resolve("V = 1, 2\nfrom ._native import *"), { project: { version: "1.2" } });
  t.like(await resolve("def V():\n    return '3'"), { project: { version: "3" } });
});

test("the example in the docs", async (t) => {
  const root = writeFiles(scratchDirectory(), docExample("attr.md", "attr"));
  t.like((await resolveDemo(root)).project, {
    version: "1.4.0rc2",
    description: "Adds numbers, quickly.",
    dependencies: ["numpy>=1.26"],
  });
});
