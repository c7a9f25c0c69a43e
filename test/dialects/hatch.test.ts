import test from "ava";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { commitAll, ENVIRONMENT, makeProject } from "../support/project.ts";
import { failureOf, resolveDemo } from "../support/resolve.ts";

const backend = "hatchling.build";
const HOOKS = "tool.hatch.metadata.hooks";

function version(lines, files = {}) {
  return { backend, dynamic: ["version"], tool: `[tool.hatch.version]\n${lines}`, files };
}

test("each version source", async (t) => {
  for (const [lines, files, expected] of [
    ['path = "v.py"', { "v.py": "x = 1\nVersion = 'v1.2'\n__version__ = '9'" }, "1.2"],
    [`path = "v.h"\npattern = '(?P<value>V) (?P<version>.+)'`, { "v.h": "V 1.3" }, "1.3"],
    ['source = "env"\nvariable = "RELEASE"', {}, "1.4"],
    ['source = "code"\npath = "a/v.py"', { "a/v.py": "N = 5\n__version__ = f'1.{N}'" }, "1.5"],
    ['source = "code"\npath = "v.py"\nexpression = "V"', { "v.py": "V = '1.6'" }, "1.6"],
    [
      'source = "code"\npath = "v.py"\nexpression = "f(8)"',
      { "v.py": "def f(n): return f'1.{n}'" },
      "1.8",
    ],
    [
      'source = "code"\npath = "v.py"\nsearch-paths = ["lib"]',
      {
        "v.py": "from b import __version__",
        "lib/b.py": "__version__ = '1.9'",
        "b.py": "__version__ = '9'",
      },
      "1.9",
    ],
    [
      'source = "calver"',
      { "hatch.toml": '[version]\npath = "v.py"', "v.py": "VERSION = '2'" },
      "2",
    ],
    ['source = "nodejs"', { "package.json": '{"version": "1.7.0-rc.1.dev2"}' }, "1.7.0rc1.dev2"],
  ]) {
    const { project } = await resolveDemo(version(lines, files), { env: { RELEASE: "1.4" } });
    t.is(project.version, expected);
  }
});

test("a version that is not found, or needs code, is an error", async (t) => {
  const files = { "v.py": "__version__ = get()" };
  for (const [lines, message] of [
    ['path = "v.py"', /`v.py` has no version that matches/],
    [`path = "v.py"\npattern = '(get)'`, /no group `version`/],
    ['source = "code"\npath = "v.py"', /v\.py:1/],
    ['source = "code"\npath = "v.py"\nexpression = "f()"', /cannot tell `f\(\)` without running/],
    ['source = "calver"', /without running hatch's `calver` version source/],
    ["", /needs the key `path`/],
  ]) {
    t.regex(await failureOf(version(lines, files)), message);
  }
});

test("hatch-vcs's options and version file", async (t) => {
  const root = makeProject(
    version(`source = "vcs"
      tag-pattern = '^py/(?P<version>.+)$'
      raw-options = { local_scheme = "no-local-version", write_to = "dropped.py" }
      [tool.hatch.build.hooks.vcs]
      version-file = "demo/_version.py"
      template = "V = '{version}'"`),
  );
  commitAll(root, "py/1.2");
  commitAll(root);
  const { project, generatedFiles } = await resolveForBuild(openProject(root), {
    state: "wheel",
    environment: ENVIRONMENT,
  });
  t.is(project.version, "1.3.dev1");
  t.deepEqual(generatedFiles, [{ path: "demo/_version.py", text: "V = '1.3.dev1'" }]);
});

function readme(fragments, more = "") {
  const tool = `[${HOOKS}.fancy-pypi-readme]
    content-type = "text/markdown"
    fragments = [${fragments}]
    ${more}`;
  return { backend, dynamic: ["readme"], tool, files: { "a.md": "one <A> Two\n#3 <B> four" } };
}

test("fancy-pypi-readme", async (t) => {
  const fragments = `{ text = "$HFPR_PACKAGE_NAME $HFPR_VERSION:" },
    { path = "a.md", start-after = "<A>", end-before = "<B>" },
    { path = "a.md", start-at = "<A>", pattern = '(<.+>)' }`;
  const more = `substitutions = [{ pattern = 'two\\s#(\\d)', replacement = '[\\1]', ignore-case = true }]`;
  t.deepEqual((await resolveDemo(readme(fragments, more))).project.readme, {
    text: "demo 1.0: [3] <A> [3] <B>",
    "content-type": "text/markdown",
  });
  const misplaced = readme('{ path = "a.md", start-after = "<B>", end-before = "<A>" }');
  t.regex(await failureOf(misplaced), /`<A>` is not found.*pyproject\.toml:11/s);
});

test("requirements-txt", async (t) => {
  const { project } = await resolveDemo({
    backend,
    dynamic: ["dependencies", "optional-dependencies"],
    tool: `[${HOOKS}.requirements_txt]\nfiles = ["a.txt", "b.txt"]\noptional-dependencies.x = ["b.txt"]`,
    files: { "a.txt": "alpha # why", "b.txt": "beta>=1" },
  });
  t.deepEqual(project.dependencies, ["alpha", "beta>=1"]);
  t.deepEqual(project["optional-dependencies"], { x: ["beta>=1"] });
});

test("the nodejs hook", async (t) => {
  const data = {
    description: "From npm",
    author: "Test <test@example.org> (https://example.org)",
    contributors: [{ name: "Example", url: "https://example.org" }],
    bugs: { url: "https://example.org/bugs" },
    repository: "gitlab:example/demo",
  };
  const spec = {
    backend,
    dynamic: ["description", "authors", "maintainers", "urls"],
    tool: `[${HOOKS}.nodejs]\nbugs-label = "Bugs"`,
  };
  const files = { "package.json": JSON.stringify(data) };
  t.like((await resolveDemo({ ...spec, files })).project, {
    description: "From npm",
    authors: [{ name: "Test", email: "test@example.org" }],
    maintainers: [{ name: "Example" }],
    urls: { Bugs: "https://example.org/bugs", Repository: "https://gitlab.com/example/demo" },
  });
  t.regex(await failureOf(spec), /cannot read package\.json/);
});

test("a custom hook blocks each dynamic field that it could set last", async (t) => {
  const spec = version('path = "v.py"', { "v.py": "__version__ = '2'", "requirements.txt": "a" });
  const withHooks = (...hooks) => ({
    ...spec,
    dynamic: ["version", "dependencies"],
    tool: [spec.tool, ...hooks.map((hook) => `[${HOOKS}.${hook}]`)].join("\n"),
  });
  const failure = await failureOf(withHooks("requirements_txt", "custom"));
  t.regex(failure, /`dependencies` cannot be known without running hatch's `custom`/);
  t.notRegex(failure, /`version` cannot/);
  const { project } = await resolveDemo(withHooks("custom", "requirements_txt"));
  t.like(project, { version: "2", dependencies: ["a"] });
});

test("hatch-vcs fills in URLs, and ignores setuptools-scm's table", async (t) => {
  const tool = `[tool.hatch.version]
    source = "vcs"
    raw-options.local_scheme = "no-local-version"
    [tool.setuptools_scm]
    [${HOOKS}.vcs.urls]
    Source = "https://example.org/{commit_hash}"`;
  const root = makeProject({ dynamic: ["version", "urls"], tool });
  commitAll(root, "v1.0");
  commitAll(root);
  const { project } = await resolveDemo(root);
  t.is(project.version, "1.1.dev1");
  t.regex(project.urls.Source, /^https:\/\/example\.org\/[\da-f]{40}$/);
});

test("uv-dynamic-versioning, with the `version` build hook", async (t) => {
  const spec = (settings) =>
    version(`source = "uv-dynamic-versioning"
      [tool.hatch.build.hooks.version]
      path = "demo/_version.py"
      [tool.uv-dynamic-versioning]
      ${settings}`);
  for (const [settings, tag, expected] of [
    ["metadata = false", "v1.2", "1.2.post1.dev0"],
    ['metadata = false\nbump = true\npattern = "default-unprefixed"', "1.2rc1", "1.2rc2.dev1"],
  ]) {
    const root = makeProject(spec(settings));
    commitAll(root, tag);
    commitAll(root, "nightly");
    const built = await resolveForBuild(openProject(root), {
      state: "wheel",
      environment: ENVIRONMENT,
    });
    t.is(built.generatedFiles[0].text, `__version__ = VERSION = '${expected}'\n`);
  }
  t.regex(await failureOf(spec('format-jinja = "{{ base }}"')), /with these settings/);
});

test("a table of licence files is read, and a context field is never published", async (t) => {
  const spec = { backend, project: 'license-files.globs = ["L/*"]', files: { "L/a": "text" } };
  const { project, warnings } = await resolveDemo(spec);
  t.deepEqual(project["license-files"], ["L/a"]);
  t.regex(warnings[0].message, /is a table/);
  t.regex(
    await failureOf({ backend, project: 'dependencies = ["a @ {root:uri}/a"]' }),
    /context field/,
  );
});
