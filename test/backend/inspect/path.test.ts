import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { inspectPath } from "../../../backend/inspect/path.ts";
import { buildSdist } from "../../../backend/sdist/build.ts";
import { buildWheel } from "../../../backend/wheel/build.ts";
import { foreignArchives, refusalOf } from "../../support/archives.ts";
import { commitAll, makeProject } from "../../support/project.ts";
import { requestFor } from "../../support/sdist.ts";

const pkgInfo = (version, rest = "") =>
  `Metadata-Version: ${version}\nName: old-demo\nVersion: 2.0\n${rest}`;
const members = (files) =>
  Object.entries(files).map(([name, text]) => ({ name: `old_demo-2.0/${name}`, text }));

const PROJECT = '[project]\nname = "old-demo"\nversion = "2.0"\ndependencies = ["from-project"]';

const archives = foreignArchives({
  "trusted.zip": members({
    "PKG-INFO": pkgInfo("2.2", "Requires-Dist: from-pkg-info\n"),
    "pyproject.toml": PROJECT,
    "src/old_demo.egg-info/entry_points.txt": "[console_scripts]\nRun = demo:main\n",
    "tests/other.egg-info/entry_points.txt": "[console_scripts]\nother = other:main\n",
  }),
  "prying.tar.gz": members({
    "pyproject.toml": `${PROJECT}\nreadme = "../../secret.md"`,
  }),
  "old.tar.gz": members({ "PKG-INFO": pkgInfo("2.1"), "pyproject.toml": PROJECT }),
  "dynamic.tar.gz": members({
    "PKG-INFO": pkgInfo("2.4", "Dynamic: Requires-Dist\n"),
    "pyproject.toml": PROJECT,
  }),
  "plugin.tar.gz": members({
    "PKG-INFO": pkgInfo("2.4"),
    "pyproject.toml": `${PROJECT}\ndynamic = ["scripts"]`,
  }),
  "broken.tar.gz": members({ "pyproject.toml": "[project]\nname = " }),
  "empty.whl": members({ "x.py": "" }),
});

test("a project, its sdist and its wheel give the same", async (t) => {
  const root = makeProject({
    project: `description = "é"
dependencies = ["attrs>=23"]
optional-dependencies.dev = ["pytest"]
scripts.Run = "demo:main"
gui-scripts.show = "demo:show"
entry-points."demo.plugins"."a:b" = "demo:plugin"`,
    files: { "demo.py": "" },
  });
  const expected = await inspectPath(root);
  for (const archive of [await buildSdist(requestFor(root)), await buildWheel(requestFor(root))]) {
    const { project, metadata, inputs } = await inspectPath(archive);
    t.is(metadata, expected.metadata);
    t.like(expected.project, project);
    t.deepEqual(Object.keys(project).sort(), [
      "dependencies",
      "description",
      "entry-points",
      "gui-scripts",
      "name",
      "optional-dependencies",
      "scripts",
      "version",
    ]);
    t.deepEqual(inputs, [archive]);
  }
});

test("a complete PKG-INFO is trusted, with the entry points of its egg-info", async (t) => {
  const { project } = await inspectPath(archives["trusted.zip"]);
  t.deepEqual([project.dependencies, project.scripts], [["from-pkg-info"], { Run: "demo:main" }]);
});

for (const name of ["old.tar.gz", "dynamic.tar.gz"]) {
  test(`${name} is unpacked and resolved`, async (t) => {
    const { project, provenance } = await inspectPath(archives[name]);
    t.deepEqual(project.dependencies, ["from-project"]);
    t.like(provenance.find(({ field }) => field === "dependencies").location, {
      file: join(archives[name], "old_demo-2.0/pyproject.toml"),
      line: 4,
    });
  });
}

test("entry points that cannot be had get a warning", async (t) => {
  const { project, warnings } = await inspectPath(archives["plugin.tar.gz"]);
  t.is(project.version, "2.0");
  t.regex(warnings[0].message, /entry points are left out/);
  await t.throwsAsync(inspectPath(archives["plugin.tar.gz"], { strict: true }), {
    message: warnings[0].message,
  });
});

test("errors point into the archive", async (t) => {
  t.regex(
    await refusalOf(() => inspectPath(archives["broken.tar.gz"])),
    /broken.tar.gz\/old_demo-2.0\/pyproject.toml:2/,
  );
  t.regex(await refusalOf(() => inspectPath(archives["empty.whl"])), /`empty.whl` is not a wheel/);
});

test.serial("an archive cannot read from a repository around the temporary folder", async (t) => {
  const repository = makeProject({ files: { "secret.md": "private" } });
  commitAll(repository);
  const before = tmpdir();
  process.env.TMPDIR = repository;
  t.teardown(() => Object.assign(process.env, { TMPDIR: before }));
  t.regex(await refusalOf(() => inspectPath(archives["prying.tar.gz"])), /leads outside/);
});
