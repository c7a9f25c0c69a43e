import { join } from "node:path";
import test from "ava";
import { resolveProject } from "../../index.ts";
import { docExample } from "../support/docs.ts";
import {
  commitAll,
  dynameta,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../support/project.ts";

/** The version and a part of the dependencies are missing. */
const incomplete = (dynamic = ["version"]) =>
  makeProject({
    dynamic,
    project: 'dependencies = ["alpha"]\noptional-dependencies.dev = ["beta"]',
    sources: dynamic.map((field) => `${field} = { file = "missing.txt" }`).join("\n"),
  });

const metadata = (cwd, ...args) => dynameta(["metadata", ...args], { cwd });

test("only the fields that are asked for must resolve", (t) => {
  const cwd = incomplete();
  t.like(metadata(cwd, "--field=name"), { status: 0, stdout: "demo\n", stderr: "" });
  t.is(metadata(cwd, "--format=requirements", "--extra=dev").stdout, "alpha\nbeta\n");
  t.is(metadata(cwd, "--field=version").status, 1);
  t.is(metadata(cwd).status, 1);
});

test("a source that is not needed is not run, and one that a template needs is", (t) => {
  const cwd = makeProject({
    dynamic: ["version", "description", "dependencies"],
    sources: `version = { value = "2.0" }
description = { command = ["no-such-program"] }
dependencies = { template = "core=={project[version]}" }`,
  });
  t.like(metadata(cwd, "--format=requirements"), { stdout: "core==2.0\n", stderr: "" });
});

test("a faulty table for the version leaves the dependencies readable", (t) => {
  const cwd = makeProject({
    backend: "setuptools.build_meta",
    dynamic: ["version", "dependencies"],
    tool: '[tool.setuptools.dynamic]\nversion = 3\ndependencies = { file = "r.txt" }',
    files: { "r.txt": "alpha" },
  });
  t.is(metadata(cwd).status, 1);
  t.is(metadata(cwd, "--format=requirements").stdout, "alpha\n");
});

test("where there is no project, or its backend hides it, no field counts as empty", (t) => {
  const hidden = writeFiles(scratchDirectory(), {
    "pyproject.toml": '[build-system]\nrequires = []\nbuild-backend = "strange"',
  });
  for (const cwd of [scratchDirectory(), hidden]) {
    t.is(metadata(cwd, "--format=requirements").status, 1);
  }
  t.is(metadata(scratchDirectory(), "--partial").status, 1);
  t.regex(metadata(hidden, "--partial").stdout, /^Dynamic: Requires-Dist$/m);
});

test("--partial marks what is not known, in every format", (t) => {
  const cwd = incomplete(["version", "dependencies"]);
  const { status, stdout, stderr } = metadata(cwd, "--partial");
  t.is(status, 0);
  t.is(
    stdout,
    `Metadata-Version: 2.4
Name: demo
Requires-Dist: alpha
Requires-Dist: beta; extra == "dev"
Provides-Extra: dev
Dynamic: Version
Dynamic: Requires-Dist
`,
  );
  t.regex(stderr, /^warning: no source has a value for `version`/);
  const as = (format) => metadata(cwd, "--partial", "--format", format).stdout;
  t.deepEqual(JSON.parse(as("json")).dynamic, ["Version", "Requires-Dist"]);
  t.deepEqual(JSON.parse(as("project")).dynamic, ["version", "dependencies"]);
  t.regex(as("toml"), /^dynamic = \[\n {4}"version",\n {4}"dependencies",\n\]$/m);
  t.deepEqual(JSON.parse(metadata(cwd, "--partial", "--recursive", "--field=version").stdout), {
    path: ".",
    metadata: null,
    dynamic: ["version"],
  });
  t.is(metadata(cwd, "--partial", "--strict").status, 1);
});

test("--partial forgives a missing readme, but no invalid static value", (t) => {
  const withoutReadme = makeProject({ project: 'readme = "README.md"' });
  t.regex(metadata(withoutReadme, "--partial").stdout, /^Dynamic: Description$/m);
  t.is(metadata(makeProject({ project: 'dependencies = ["a b"]' }), "--partial").status, 1);
});

test("the library takes `fields` and `partial`, and names no flag", async (t) => {
  const root = incomplete();
  const some = await resolveProject(root, { fields: ["dependencies"] });
  t.deepEqual(some.project, { name: "demo", dependencies: ["alpha"] });
  t.true(some.dynamic.includes("version"));
  const partial = await resolveProject(root, { partial: true });
  t.deepEqual(partial.dynamic, ["version"]);
  t.regex(partial.warnings[0].help, /pass `settings: \{ "version": "\.\.\." \}`/);
  const { help } = await t.throwsAsync(resolveProject(root));
  t.is(help, partial.warnings[0].help);
  await t.throwsAsync(resolveProject(root, { fields: ["verison"] }), { message: /unknown field/ });
});

test("the project's own extras are expanded, under the markers that lead to them", (t) => {
  const cwd = makeProject({
    project: `dependencies = ["Demo[base]"]
[project.optional-dependencies]
base = ["core"]
fast = ["alpha", "beta; os_name == 'nt' or os_name == 'java'", "demo[all]; python_version < '4'"]
all = ["demo[fast]; sys_platform != 'aix'"]`,
  });
  t.is(metadata(cwd, "--format=requirements").stdout, "core\n");
  t.deepEqual(metadata(cwd, "--format=requirements", "--extra=all").stdout.split("\n"), [
    "core",
    'alpha; sys_platform != "aix"',
    'beta; sys_platform != "aix" and (os_name == "nt" or os_name == "java")',
    "",
  ]);
});

test("repeated warnings of one kind become one", (t) => {
  const authors = Array.from({ length: 40 }, (_, n) => `{ name = "A${n}", url = "x" },\n`);
  const { stderr } = metadata(makeProject({ project: `authors = [\n${authors.join("")}]` }));
  t.is(stderr.match(/^warning/gm).length, 1);
  t.regex(stderr, /39 more of this kind, at line 10, 11, 12, 13, 14, \.\.\./);
});

test("--recursive finds projects, but none in environments or that git ignores", (t) => {
  const project = (name) => `[project]\nname = "${name}"\nversion = "1"\n`;
  const cwd = writeFiles(scratchDirectory(), {
    ".gitignore": "build/\n",
    "pyproject.toml": "[tool.ruff]\n",
    "libs/a/pyproject.toml": project("a"),
    "libs/a/a/setup.py": "def setup(): pass\n",
    "libs/[b]/setup.py": 'from setuptools import setup\nsetup(name="b", version="1")',
    "libs/c/setup.cfg": "[metadata]\nname = c\nversion = 1\n",
    "libs/lint/setup.cfg": "[flake8]\n",
    "broken/pyproject.toml": "[project",
    "build/d/pyproject.toml": project("d"),
    "kept/build/pyproject.toml": project("kept"),
    "any-name/pyvenv.cfg": "",
    "any-name/src/e/pyproject.toml": project("e"),
    "node_modules/f/pyproject.toml": project("f"),
  });
  commitAll(cwd);
  git(cwd, "add", "-f", "kept");
  const found = (...paths) => {
    const lines = metadata(cwd, "--recursive", "--field=name", ...paths)
      .stdout.trim()
      .split("\n");
    return lines.map((line) => JSON.parse(line)).map(({ path, metadata }) => [path, metadata]);
  };
  t.deepEqual(found(), [
    ["broken", undefined],
    ["kept/build", "kept"],
    ["libs/[b]", "b"],
    ["libs/a", "a"],
    ["libs/c", "c"],
  ]);
  t.deepEqual(found("build"), [[join("build", "d"), "d"]]);
  t.regex(metadata(cwd, "--recursive", "libs/lint").stderr, /no Python project in or below/);
});

test("--recursive goes on without git, with a warning", (t) => {
  const cwd = makeProject();
  commitAll(cwd);
  const { stdout, stderr } = dynameta(["metadata", "--recursive", "--field=name"], {
    cwd,
    env: { PATH: scratchDirectory() },
  });
  t.is(stdout, '{"path":".","metadata":"demo"}\n');
  t.regex(stderr, /^warning: what git ignores in .* is searched too/);
});

test("the docs' example of --partial is what it prints", (t) => {
  const cwd = writeFiles(scratchDirectory(), docExample("export.md", "export"));
  const { session } = docExample("export.md", "partial");
  t.is(`$ dynameta metadata --partial\n${metadata(cwd, "--partial").stdout}`, session);
});
