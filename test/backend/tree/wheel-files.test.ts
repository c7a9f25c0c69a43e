import test from "ava";
import { Glob } from "../../../core/files/glob.ts";
import { nameMatcher } from "../../../core/files/wildcard.ts";
import { refusalOf } from "../../support/archives.ts";
import { tinyExtension } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import {
  binaryCrate,
  emptyFiles,
  list,
  sdistFiles,
  unpackedSdist,
  wheelEntries,
  wheelFiles,
} from "../../support/sdist.ts";

const project = (settings, paths, files = {}) =>
  makeProject({ tool: `[tool.dynameta]\n${settings}`, files: { ...emptyFiles(paths), ...files } });

for (const [paths, expected] of [
  ["demo/__init__.py demo/data/x.json tests/test.py", "demo/__init__.py demo/data/x.json"],
  ["src/demo/__init__.py demo/notes.txt", "demo/__init__.py"],
  ["demo.py other.py", "demo.py"],
  ["src/demo/part/__init__.py", "demo/part/__init__.py"],
]) {
  test(`a pure project's package is found among ${paths}`, async (t) => {
    t.deepEqual(await wheelFiles(project("", paths)), list(expected));
  });
}

test("`include` and `exclude` apply by format, and `include` outranks ignore rules", async (t) => {
  const root = project(
    `python-source = "python"
include = ["demo/built/**/*", { path = "extra/*.txt", format = "sdist" }, { path = "top.pth", format = ["wheel"] }]
exclude = ["*.tmp", "!keep.tmp", { path = "demo/tests/**", format = "wheel" }]`,
    `python/demo/__init__.py python/demo/tests/a/test.py python/demo/a.tmp python/demo/keep.tmp
     python/demo/built/.hidden python/demo/built/b.tmp python/demo/built/__pycache__/x.pyc
     extra/a.txt extra/deep/b.txt top.pth`,
    { ".gitignore": "built/\n" },
  );
  t.deepEqual(
    await wheelFiles(root),
    list("demo/__init__.py demo/built/.hidden demo/keep.tmp top.pth"),
  );
  t.deepEqual(
    await sdistFiles(root, { onWarning() {} }),
    list(
      "extra/a.txt python/demo/__init__.py python/demo/built/.hidden python/demo/keep.tmp python/demo/tests/a/test.py",
    ),
  );
});

test("`include` can name a library that looks like a build, or a file in a cache", async (t) => {
  const root = project(
    'bindings = "pyo3"\nmodule-name = "demo._core"\ninclude = ["demo/*.so", "demo/fixture.pyc"]',
    "demo/__init__.py demo/lib_core.so demo/_core.abi3.so demo/fixture.pyc",
    tinyExtension(),
  );
  t.deepEqual(await wheelFiles(root), list("demo/__init__.py demo/fixture.pyc demo/lib_core.so"));
});

test("the patterns in the docs do as they say", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    ...docExample("sdists.md", "patterns"),
    ...emptyFiles("demo/__init__.py demo/a.orig demo/generated/b demo/samples/c tests/d.py"),
    ".gitignore": "generated",
  });
  t.deepEqual(await wheelFiles(root), list("demo/__init__.py demo/generated/b"));
  t.deepEqual(
    await sdistFiles(root),
    list("demo/__init__.py demo/generated/b demo/samples/c tests/d.py"),
  );
});

for (const [settings, message] of [
  ['include = ["/x"]', /leads outside the project[\s\S]*pyproject.toml:\d+/],
  ['include = ["demo"]', /matches no file[\s\S]*write `demo\/\*\*\/\*`/],
  ['exclude = ["tests"]', /matches the directory `demo\/tests`, but not its files/],
  ['data = "demo"', /has no place in a wheel's data directory/],
]) {
  test(`${settings} is reported`, async (t) => {
    t.regex(
      await refusalOf(() => wheelFiles(project(settings, "demo/__init__.py demo/tests/x.py"))),
      message,
    );
  });
}

test("the data directory goes into both archives, and into an editable wheel", async (t) => {
  const root = project(
    'data = "extra"',
    "demo/__init__.py extra/scripts/run extra/data/share/x extra/.gitkeep",
    {
      ...binaryCrate("."),
      ".gitignore": "extra/\n",
    },
  );
  const data = list("demo-1.0.data/data/share/x demo-1.0.data/scripts/run");
  t.deepEqual(await wheelFiles(root, { editable: true }), data);
  t.deepEqual(await wheelFiles(await unpackedSdist(root)), [...data, "demo/__init__.py"]);
});

test("a generated file replaces the one on disk", async (t) => {
  const root = makeProject({
    dynamic: ["version"],
    sources: 'version = { git = true, version-file = "demo/_version.py" }',
    files: { "demo/__init__.py": "", "demo/_version.py": "stale" },
  });
  commitAll(root, "v2.5");
  const entries = (await wheelEntries(root)).filter(({ path }) => path === "demo/_version.py");
  t.is(entries.length, 1);
  t.regex(entries[0].content.data, /2\.5/);
});

test("wildcards agree with Python's fnmatch", (t) => {
  const patterns = list(
    "* a* ?b *.py [ab]* [!a]* [a-c]b [c-a]b []]x [!]]x [x [^a]b a+(b) {a,b} 🦀? [a-]b $x",
  );
  const names = list("a ab bb cb -b ^b a.py a/b.py ]x [x ax a+(b) {a,b} 🦀🦀 $x .hidden");
  const expected = python("import fnmatch\nreturn [fnmatch.filter(data[1], p) for p in data[0]]", [
    patterns,
    names,
  ]);
  t.deepEqual(
    patterns.map((pattern) => names.filter(nameMatcher([pattern]))),
    expected,
  );
});

test("a glob enters only directories that may hold a match", (t) => {
  const glob = new Glob("./a/b/x*/*.txt");
  t.is(glob.prefix, "a/b");
  t.deepEqual(
    ["x1", "y", "x1/deeper"].map((directory) => glob.reaches(directory)),
    [true, false, false],
  );
});

test("a pattern with many stars does not backtrack without end", (t) => {
  const pattern = `${"*a".repeat(20)}*b`;
  t.false(new Glob(`${pattern}/${pattern}`).matches("a".repeat(100)));
  t.true(nameMatcher([pattern])(`${"a".repeat(100)}b`));
});

test("a project that is named outside [project] gets its package, and not its root", async (t) => {
  const namings = [
    { "setup.cfg": "[metadata]\nname = demo\nversion = 1" },
    { "setup.py": 'setup(name="demo", version="1")' },
    { "pyproject.toml": '[tool.poetry]\nname = "demo"\nversion = "1"' },
  ];
  for (const naming of namings) {
    const backend = '[build-system]\nrequires = []\nbuild-backend = "dynameta"\n';
    const root = writeFiles(scratchDirectory(), {
      ...emptyFiles("demo/__init__.py notes.txt"),
      ...naming,
      "pyproject.toml": backend + (naming["pyproject.toml"] ?? ""),
    });
    t.deepEqual(await wheelFiles(root), ["demo/__init__.py"]);
  }
});
