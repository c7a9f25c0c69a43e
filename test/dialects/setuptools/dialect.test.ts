import test from "ava";
import { docExample } from "../../support/docs.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";

const backend = "setuptools.build_meta";
const legacy = (files) => writeFiles(scratchDirectory(), files);
const setupPy = (args) => `from setuptools import setup\nsetup(${args})\n`;
const NAMED = "[metadata]\nname = demo\nversion = 1.0\n";
const DYNAMIC = '[project]\nname = "demo"\ndynamic = ["version"]\n';

/** Lists the headers in which our metadata differs from what the real setuptools writes. */
const COMPARE = `
import contextlib, distutils.core, io, os
from packaging.metadata import Metadata
FIELDS = """name version summary description keywords author author_email maintainer license
  license_files classifiers requires_dist requires_python provides_extra""".split()
def fields(text):
    metadata = Metadata.from_email(text, validate=False)
    found = {name: getattr(metadata, name) or None for name in FIELDS}
    homepage = {"Homepage": metadata.home_page} if metadata.home_page else {}
    urls = {**homepage, **(metadata.project_urls or {})}
    return {**found, "urls": urls, "description": (found["description"] or "").strip()}
def differences(root, ours):
    os.chdir(root)
    if not os.path.exists("setup.py"):
        with open("setup.py", "w") as script:
            script.write("import setuptools; setuptools.setup()")
    with contextlib.redirect_stdout(sys.stderr):
        distribution = distutils.core.run_setup("setup.py", stop_after="config")
    distribution.metadata.write_pkg_file(written := io.StringIO())
    theirs, ours = fields(written.getvalue()), fields(ours)
    return [f"{key}: {ours[key]!r}, not {theirs[key]!r}" for key in ours if ours[key] != theirs[key]]
logging.disable()
return [differences(*each) for each in data]`;

test("the values are those of the real setuptools", async (t) => {
  const roots = [
    makeProject({
      backend,
      dynamic: ["version", "description", "readme", "classifiers", "dependencies"],
      tool: `[tool.setuptools]
        package-dir = { demo = "lib/other" }
        license-files = ["legal/*"]
        [tool.setuptools.dynamic]
        version = { attr = "demo.about.VERSION" }
        description = { file = "summary.txt" }
        readme = { file = ["a.md", "gone.md", "b.md"] }
        classifiers = { file = "classifiers.txt" }
        dependencies = { file = ["one.txt", "two.txt"] }`,
      files: {
        "lib/other/__init__.py": "",
        "lib/other/about.py": "VERSION = (1, 4, 2)\nVERSION = 'never read'",
        "summary.txt": "First\nsecond\n",
        "a.md": "one",
        "b.md": "two\n",
        "classifiers.txt": "Typing :: Typed\n",
        "one.txt": "# why\nalpha>=1",
        "two.txt": "beta  # too\n",
        "legal/TERMS": "terms",
        LICENSE: "not listed",
      },
    }),
    makeProject({
      backend,
      dynamic: ["version", "optional-dependencies"],
      tool: `[tool.setuptools]
        packages.find.where = ["python"]
        dynamic.version.attr = "demo.__version__"
        dynamic.optional-dependencies = { dev.file = "dev.txt", none.file = "none.txt" }`,
      files: { "python/demo/__init__.py": "__version__ = '2.1'", "dev.txt": "a", "none.txt": "" },
    }),
    legacy({
      ...docExample("setuptools.md", "setup-cfg"),
      "src/demo/__init__.py": '__version__ = "2.4"',
      "README.md": "hello",
      "dev.txt": "beta",
    }),
    legacy({
      "setup.cfg": [
        "[DEFAULT]\nsite = https://example.org",
        "[metadata]\nname: demo\nversion = file: VERSION\nsummary = 100%% sure; really",
        "home_page = %(site)s/home\nauthor = Test, Example\nauthor_email = a@example.org",
        "keywords = one, two\nlicense = Ask us\nlicense_file = TERMS",
        "classifiers =\n  Typing :: Typed\n  # Private :: Not\n\n  Environment :: Console",
        "[options]\ninstall_requires = alpha; beta>=1\npython_requires = >=3.9",
      ].join("\n"),
      VERSION: "3.0\n",
      TERMS: "terms",
    }),
    legacy({
      "setup.cfg": `${NAMED}maintainer = Test\ndescription = overridden`,
      "setup.py": setupPy(
        'maintainer="", description="Wins", keywords="a,b", install_requires="a\\nb>1 # c",' +
          'extras_require={"x": ["c"]}, project_urls={"Docs": "https://example.org"}',
      ),
    }),
  ];
  const pairs = [];
  for (const root of roots) pairs.push([root, (await resolveDemo(root)).metadata]);
  const prelude = "import logging, warnings, setuptools\nwarnings.simplefilter('ignore')";
  t.deepEqual(python(prelude + COMPARE, pairs).flat(), []);
});

test("entry points are divided among the three fields", async (t) => {
  const expected = {
    scripts: { demo: "demo:main" },
    "entry-points": { "demo.plugins": { One: "demo.one:Plugin" } },
  };
  const text = "[console_scripts]\ndemo = demo:main\n[demo.plugins]\nOne = demo.one:Plugin";
  const spec = (dynamic) => ({
    backend,
    dynamic,
    tool: '[tool.setuptools.dynamic]\nentry-points = { file = "points.txt" }',
    files: { "points.txt": text },
  });
  t.like((await resolveDemo(spec(["entry-points", "scripts"]))).project, expected);
  t.regex(rendered((await resolveDemo(spec(["entry-points"]))).warnings), /`scripts`.*left out/);
  const section = "console_scripts =\n demo = demo:main\ndemo.plugins = One = demo.one:Plugin";
  const root = legacy({ "setup.cfg": `${NAMED}[options.entry_points]\n${section}` });
  t.like((await resolveDemo(root)).project, expected);
});

test("what setup.py computes is an error that names the field and the line", async (t) => {
  const files = { "setup.cfg": NAMED, "setup.py": setupPy("\ninstall_requires=read()") };
  t.regex(await failureOf(legacy(files)), /`dependencies` cannot be known.*setup\.py:3/s);
  const failure = await failureOf(legacy({ ...files, "setup.py": setupPy("**options") }));
  t.regex(
    failure,
    /`version`, .*`dependencies`, .* cannot be known.*`options` is neither defined/s,
  );
});

test("setup.py does not matter to fields that are static or have a table", async (t) => {
  const tool = '[tool.setuptools.dynamic]\nversion = { file = "VERSION" }';
  const files = { VERSION: "5", "setup.py": setupPy("description=read(), **options") };
  const { project } = await resolveDemo({ backend, dynamic: ["version"], tool, files });
  t.like(project, { version: "5", description: undefined });
});

test("setuptools-scm is found in setup.py, or by its table", async (t) => {
  for (const files of [
    { "setup.py": setupPy("use_scm_version=True") },
    { "setup.py": setupPy('use_scm_version={"local_scheme": "no-local-version"}') },
    { "pyproject.toml": "[tool.setuptools_scm]" },
  ]) {
    const root = legacy({ "setup.cfg": "[metadata]\nname = demo", ...files });
    commitAll(root, "v7.1");
    t.is((await resolveDemo(root)).project.version, "7.1");
  }
});

test("faults in setup.cfg are located", async (t) => {
  for (const [lines, message] of [
    ["description = 100% sure", /`%%`/],
    ["license = file: LICENSE", /license_files/],
    ["project_urls = https://example.org", /has no `=`/],
    ["long_description = file: GONE", /`GONE` does not exist/],
    ['[options]\ninstall_requires = a; python_version < "3.11"', /starts no marker/],
  ]) {
    const failure = await failureOf(legacy({ "setup.cfg": NAMED + lines }));
    t.regex(failure, message);
    t.regex(failure, /setup\.cfg:[45]/);
  }
});

test("a crate beside setup.cfg adds no fields", async (t) => {
  const manifest = '[package]\nname = "x"\nversion = "9.0.0"\ndescription = "Crate"';
  const { project } = await resolveDemo(legacy({ "setup.cfg": NAMED, "Cargo.toml": manifest }));
  t.like(project, { name: "demo", version: "1.0", description: undefined });
});

test("the tags of [egg_info] are not lost", async (t) => {
  const tagged = (tag) => legacy({ "setup.cfg": `${NAMED}[egg_info]\n${tag}` });
  t.is((await resolveDemo(tagged("tag_build = dev"))).project.version, "1.0.dev0");
  t.is((await resolveDemo(tagged("tag_build =\ntag_date = 0"))).project.version, "1.0");
  t.regex(await failureOf(tagged("tag_date = 1")), /`version` cannot be known/);
  const files = { "setup.cfg": "[egg_info]\ntag_build = dev" };
  const [theirs, ours] = [await resolveDemo({ backend, files }), await resolveDemo({ files })];
  t.deepEqual([theirs.project.version, ours.project.version], ["1.0.dev0", "1.0"]);
  t.regex(rendered(theirs.warnings), /adds this to the static version/);
  t.regex(rendered(ours.warnings), /would add this/);
});

test("a tag counts from each place that setuptools reads, in its order", async (t) => {
  const script = setupPy('name="demo", version="2.5", options={"egg_info": {"tag_build": "rc1"}}');
  const cfg = { "setup.cfg": "[egg_info]\ntag-build = b2" };
  const table = { "pyproject.toml": '[tool.distutils.egg-info]\ntag-build = ".post3"' };
  for (const [files, version] of [
    [{}, "2.5rc1"],
    [cfg, "2.5b2"],
    [{ "setup.cfg": "[egg_info]\ntag_build =" }, "2.5"],
    [{ ...cfg, ...table }, "2.5b2"],
    [{ ...cfg, "pyproject.toml": DYNAMIC + table["pyproject.toml"] }, "2.5.post3"],
    [
      { "setup.py": script.replace("options", "command_options").replace('"rc1"', '("", "a1")') },
      "2.5a1",
    ],
  ]) {
    t.is((await resolveDemo(legacy({ "setup.py": script, ...files }))).project.version, version);
  }
  for (const files of [
    { "setup.py": setupPy('options={"egg_info": {"tag_build": nightly()}}') },
    { "setup.py": setupPy('options={"egg_info": {"tag_date": True}}') },
    { "setup.py": setupPy('script_args=["egg_info", "--tag-build=dev"]') },
    { "setup.py": `import sys\nsys.argv[1:1] = ["egg_info", "-b", "dev"]\n${setupPy("")}` },
    { "setup.py": `DistributionMetadata.get_version = lambda _: "3"\n${setupPy("")}` },
    {
      "setup.py": `class Info(egg_info):\n  def run(self): self.tag_build = "dev"\n${setupPy("")}`,
    },
    { "setup.cfg": `${NAMED}[aliases]\nsdist = egg_info -b dev sdist` },
  ]) {
    t.regex(await failureOf(legacy({ "setup.cfg": NAMED, ...files })), /`version` cannot be known/);
  }
});

test("`version=` outranks `use_scm_version`, and requirements may be nested", async (t) => {
  const args = 'name="demo", version="2.5", use_scm_version=True, install_requires=[["a", ["b"]]]';
  const root = legacy({ "setup.py": setupPy(args) });
  commitAll(root, "v1.2");
  t.like((await resolveDemo(root)).project, { version: "2.5", dependencies: ["a", "b"] });
});
