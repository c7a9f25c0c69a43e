import { cpSync } from "node:fs";
import test from "ava";
import { refusalOf } from "../../support/archives.ts";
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
  makeProject({
    tool: `[tool.setuptools]\n${settings}`,
    files: { ...emptyFiles(paths), ...files },
  });

const PACKAGE = `demo/__init__.py demo/x.pyi demo/py.typed demo/a.txt demo/.hidden.txt demo/b.json
  demo/sub/__init__.py demo/sub/c.txt demo/plain/d.py demo/plain/deep/e.txt demo/tests/__init__.py`;
const below = (directory) => PACKAGE.replaceAll("demo/", `${directory}/`);

const PROJECTS = {
  "a flat layout": project("", `${PACKAGE} tests/test_a.py docs/conf.py noxfile.py`),
  "a src layout": project("", `${below("src/demo")} src/single.py`),
  "a single module": project("", "demo.py conftest.py"),
  "listed packages and modules": project(
    'packages = ["demo", "demo.sub"]\npy-modules = ["one", "pkg.two"]',
    `${PACKAGE} one.py pkg/__init__.py pkg/two.py pkg/three.py`,
  ),
  "a renamed directory": project('package-dir = { demo = "lib" }', below("lib")),
  "a search": project(
    'packages.find = { where = ["python"], exclude = ["*.tests"], namespaces = false }',
    below("python/demo"),
  ),
  "a search in two places": project(
    'packages.find = { where = ["a", "b"], include = ["demo*", "two"] }',
    `${below("a/demo")} b/two/x.py b/three/x.py`,
  ),
  "package data": project(
    'package-data = { "*" = ["*.txt"], demo = ["plain/**/*", "*.json"] }\nexclude-package-data = { "demo.sub" = ["*.txt"] }\npackages = ["demo", "demo.sub"]',
    PACKAGE,
  ),
  "MANIFEST.in": project("", PACKAGE, {
    "MANIFEST.in":
      "# data\nrecursive-include demo *.txt \\\n  *.json  # both\nprune demo/plain\nglobal-exclude b.*\n",
  }),
  "MANIFEST.in without include-package-data": project("include-package-data = false", PACKAGE, {
    "MANIFEST.in": "graft demo\n",
  }),
  "data files and scripts": project(
    'data-files = { "share/demo" = ["assets/*.txt"] }\nscript-files = ["bin/run"]\npackages = []',
    "assets/a.txt",
    { "bin/run": "#!/bin/sh\n" },
  ),
  "setup.cfg": project("", below("python/demo"), {
    "setup.cfg":
      "[options]\npackages = find:\npackage_dir =\n  =python\n[options.packages.find]\nwhere = python\nexclude = demo.tests\n[options.package_data]\n* = *.json, c.txt\n",
  }),
  "literals in setup.py": project("", PACKAGE, {
    "setup.py":
      'from setuptools import setup\nsetup(packages=["demo"], package_data={"": ["*.txt"]})\n',
  }),
};

const copies = Object.values(PROJECTS).map((root) => {
  const copy = scratchDirectory();
  cpSync(root, copy, { recursive: true });
  return copy;
});

/** One process for each build, forked after the slow imports. */
const bySetuptools = python(
  `import glob, os, zipfile
from setuptools import build_meta
import setuptools.command.bdist_wheel, setuptools.command.egg_info, setuptools.config.pyprojecttoml, setuptools.config._validate_pyproject
names = []
for root in data:
    if os.fork() == 0:
        os.chdir(root)
        log = os.open("../log", os.O_WRONLY | os.O_CREAT)
        os.dup2(log, 1), os.dup2(log, 2)
        try:
            build_meta.build_wheel("../wheel")
        except BaseException as error:
            os.write(log, repr(error).encode())
        finally:
            os._exit(0)
    os.wait()
    wheels = glob.glob(root + "/../wheel/*.whl")
    assert wheels, open(root + "/../log").read()
    names.append(sorted(name for name in zipfile.ZipFile(wheels[0]).namelist() if ".dist-info/" not in name))
return names`,
  copies,
);

for (const [index, [name, root]] of Object.entries(PROJECTS).entries()) {
  test(`${name} gives setuptools' files, also through our sdist`, async (t) => {
    t.deepEqual(await wheelFiles(root), bySetuptools[index]);
    t.deepEqual(await wheelFiles(await unpackedSdist(root)), bySetuptools[index]);
  });
}

test("with setuptools-scm, tracked files are package data, also in the sdist", async (t) => {
  const root = project("[tool.setuptools_scm]", "demo/__init__.py demo/tracked.txt docs/index.md");
  commitAll(root, "v1.0");
  writeFiles(root, { "demo/untracked.txt": "" });
  const expected = list("demo/__init__.py demo/tracked.txt");
  t.deepEqual(await wheelFiles(root), expected);
  t.deepEqual(await wheelFiles(await unpackedSdist(root)), expected);
  t.deepEqual(await sdistFiles(root), [...expected, "docs/index.md"]);
});

test("a crate needs no MANIFEST.in, and its `src` is no src layout", async (t) => {
  const root = project(
    '[[tool.setuptools-rust.bins]]\ntarget = "tool"',
    "demo/__init__.py src/parts/a.rs notes/a.md",
    {
      ...binaryCrate("."),
      "MANIFEST.in": "prune notes\n",
    },
  );
  t.deepEqual(await wheelFiles(root), ["demo/__init__.py"]);
  t.deepEqual(
    await sdistFiles(root),
    list("Cargo.toml MANIFEST.in demo/__init__.py src/main.rs src/parts/a.rs"),
  );
});

test("a script's interpreter is left to the installer", async (t) => {
  const root = project('script-files = ["run"]', "demo.py", {
    run: "#!/usr/bin/env python3 -u\npass\n",
  });
  const [script] = await wheelEntries(root, { editable: true });
  t.deepEqual([String(script.content.data), script.executable], ["#!python -u\npass\n", true]);
});

for (const [settings, files, message] of [
  ["", emptyFiles("other/x.py"), /cannot tell which top-level package[\s\S]*`demo`, `other`/],
  ['packages = ["dmo"]', {}, /`dmo` has no directory[\s\S]*pyproject.toml:\d+/],
  ['packages = "demo"', {}, /invalid value for `packages`/],
  ['py-modules = ["gone"]', {}, /`gone` in `py-modules` has no file/],
  ['ext-modules = [{ name = "c", sources = ["c.c"] }]', {}, /`ext-modules` is not supported/],
  [
    "",
    { "setup.py": "import setuptools\nsetuptools.setup(ext_modules=found)" },
    /not supported[\s\S]*setup.py:2/,
  ],
  ["", { "MANIFEST.in": "\ninclde a\n" }, /cannot read the command `inclde a`[\s\S]*MANIFEST.in:2/],
  [
    "",
    { "setup.py": "from setuptools import setup\nsetup(packages=our_packages())" },
    /`packages` in setup.py has no effect/,
  ],
]) {
  test(`${message.source} is reported`, async (t) => {
    t.regex(
      await refusalOf(() => wheelFiles(project(settings, "demo/__init__.py", files))),
      message,
    );
  });
}

test("`use_scm_version` in setup.py makes tracked files package data too", async (t) => {
  const script = { "setup.py": "setup(use_scm_version=True)" };
  const root = project("", "demo/__init__.py demo/tracked.txt", script);
  commitAll(root, "v1.0");
  t.deepEqual(await wheelFiles(root), list("demo/__init__.py demo/tracked.txt"));
});

test("the setup.py of a hatch project does not choose its files", async (t) => {
  const files = {
    ...emptyFiles("demo/__init__.py other/x.py"),
    "setup.py": "setup(packages=['other'])",
  };
  t.deepEqual(await wheelFiles(makeProject({ files })), ["other/x.py"]);
  t.deepEqual(await wheelFiles(makeProject({ backend: "hatchling.build", files })), [
    "demo/__init__.py",
  ]);
});

const script = (args, before = "") => ({
  "setup.py": `from setuptools import setup\n${before}\nsetup(${args})`,
});

test("what setup.py would build is never dropped in silence", async (t) => {
  for (const [files, message] of [
    [script('cffi_modules=["glue.py:ffi"]'), /`cffi_modules` is not supported.*setup.py:3/s],
    [script("**more", 'more = {"libraries": [("a", {})]}'), /`libraries` is not supported/],
    [script("**more", 'more = {}\nif fast: more["ext_modules"] = [1]'), /`ext_modules`/],
    [script('cmdclass={"build_py": Build}'), /`cmdclass` has no effect/],
    [script("distclass=Binary"), /`distclass` has no effect/],
    [script("**options()"), /may lack files.*`options` is neither defined/s],
    [script("", 'import os; os.system("make")'), /may make or change files.*setup.py:2/s],
    [script("", 'open("demo/_v.py", "w").write("")'), /setup.py writes `demo\/_v.py`/],
  ]) {
    t.regex(await refusalOf(() => wheelFiles(project("", "demo/__init__.py", files))), message);
  }
  const harmless = script('ext_modules=[], zip_safe=False, cmdclass={"upload": Upload}');
  t.deepEqual(await wheelFiles(project("", "demo/__init__.py", harmless)), ["demo/__init__.py"]);
});

test("build steps are named even where setup.py does not choose the files", async (t) => {
  const root = makeProject({
    tool: '[tool.dynameta]\npython-source = "python"',
    files: { "python/demo/__init__.py": "", ...script('cffi_modules=["glue.py:ffi"]') },
  });
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  t.deepEqual(await wheelFiles(root, { onWarning }), ["demo/__init__.py"]);
  t.deepEqual(warnings, ["setuptools' `cffi_modules` is not supported"]);
});
