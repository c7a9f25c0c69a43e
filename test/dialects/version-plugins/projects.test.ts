import test from "ava";
import { openProject, resolveForBuild } from "../../../dialects/resolve.ts";
import { ARCHIVAL_FILES, exportArchive } from "../../providers/git/histories.ts";
import { docExample } from "../../support/docs.ts";
import { commitAll, ENVIRONMENT, git } from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";
import { pyproject, setuptoolsProject, tagged, withoutGit } from "./checkouts.ts";

const PLACEHOLDER = { "setup.cfg": "[metadata]\nname = demo\nversion = 0.0.0\n" };
const VERSIONEER = {
  "setup.py":
    "from setuptools import setup\nimport versioneer as v\nsetup(version=v.get_version())",
  ...setuptoolsProject(
    "versioneer",
    '[tool.versioneer]\nVCS = "git"\nversionfile_source = "demo/_version.py"\ntag_prefix = "v"',
  ),
};

const versionOf = async (root, options) => (await resolveDemo(root, options)).project.version;
const build = (root, state = "wheel") =>
  resolveForBuild(openProject(root), { state, environment: ENVIRONMENT });

function poetry(settings, backend = "poetry_dynamic_versioning.backend") {
  const tables = `[tool.poetry]\nname = "demo"\nversion = "0.0.0"
    [tool.poetry-dynamic-versioning]\n${settings}`;
  return pyproject(backend, ["poetry-core"], tables, false);
}

const BESIDE_PLACEHOLDERS = [
  docExample("version-plugins.md", "placeholder"),
  { ...setuptoolsProject("setuptools-scm<9", "[tool.setuptools_scm]", false), ...PLACEHOLDER },
  { "versioningit.toml": "[tool.versioningit]", ...PLACEHOLDER },
  { "setup.py": 'setup(version="0", setuptools_git_versioning={"enabled": True})', ...PLACEHOLDER },
  { ...VERSIONEER, ...PLACEHOLDER },
  poetry("enable = true"),
];

test("a placeholder beside a plugin is never the version, with git or without", async (t) => {
  for (const files of BESIDE_PLACEHOLDERS) {
    const { project, warnings } = await resolveDemo(tagged(files));
    t.deepEqual([project.version, warnings], ["1.2", []]);
    t.regex(await failureOf(withoutGit(files)), /takes the version from git, but/);
    const pkgInfo = { "PKG-INFO": "Metadata-Version: 2.4\nName: demo\nVersion: 3\n" };
    t.is(await versionOf(withoutGit({ ...files, ...pkgInfo })), "3");
  }
});

test("a plugin that is off, or is not installed, leaves the written version", async (t) => {
  t.is(await versionOf(tagged(poetry("enable = false"))), "0.0.0");
  const empty = setuptoolsProject("setuptools-git-versioning", "[tool.setuptools-git-versioning]");
  t.is(await versionOf(tagged({ ...empty, ...PLACEHOLDER })), "0.0.0");
  const leftOver = { ...setuptoolsProject("wheel", "[tool.versioningit]"), ...PLACEHOLDER };
  const { project, warnings } = await resolveDemo(tagged(leftOver));
  t.is(project.version, "0.0.0");
  t.regex(rendered(warnings), /does not require versioningit/);
});

test("a setting that is not read is refused by name, at its line", async (t) => {
  const git = "setuptools-git-versioning";
  for (const [files, expected] of [
    [
      poetry('enable = true\nformat-jinja = "{{ base }}"'),
      /pyproject\.toml:9.*not read `format-jinja`/s,
    ],
    [poetry('enable = true\nvcs = "mercurial"'), /reads `vcs` only if it is \("any" \| "git"\)/],
    [poetry("enable = true", "poetry.core.masonry.api"), /gives pip the placeholder/],
    [setuptoolsProject(git, `[tool.${git}]\nversion_callback = "m:f"`), /`version_callback`/],
    [setuptoolsProject(git, `[tool.${git}]\ntag_filter = "m:f"`), /`tag_filter`/],
    [setuptoolsProject("versioningit", '[tool.versioningit]\nvcs = "hg"'), /`vcs\.method`/],
    [poetry('enable = true\n[project]\nname = "demo"\nversion = "0"'), /the static version too/],
    [{ ...VERSIONEER, "versioneer.py": "def get_version(): ..." }, /own versioneer\.py/],
  ]) {
    const failure = await failureOf(tagged(files));
    t.regex(failure, /^error: `version` cannot be known without running/);
    t.regex(failure, expected);
  }
});

test("tag_build is added to a plugin's version, and setuptools' own table outranks it", async (t) => {
  for (const plugin of ["versioningit", "setuptools_scm"]) {
    const files = setuptoolsProject(plugin, `[tool.${plugin}]`);
    t.is(
      await versionOf(tagged({ ...files, "setup.cfg": "[egg_info]\ntag_build = rc1" })),
      "1.2rc1",
    );
  }
  const tables = '[tool.versioningit]\n[tool.setuptools.dynamic]\nversion.file = "V"';
  t.is(await versionOf(tagged({ ...setuptoolsProject("versioningit", tables), V: "9" })), "9");
});

test("the plugins' variables and files take the place of git", async (t) => {
  const root = withoutGit(poetry("enable = true"));
  const env = { POETRY_DYNAMIC_VERSIONING_BYPASS: "4" };
  t.is(await versionOf(root, { env }), "4");
  const override = { POETRY_DYNAMIC_VERSIONING_OVERRIDE: "other = 1, demo = 5" };
  t.is(await versionOf(root, { env: { ...env, ...override } }), "5");
  const fromFile = poetry('enable = true\nfrom-file = { source = "V", pattern = "^v=(.+)" }');
  t.is(await versionOf(withoutGit({ ...fromFile, V: "#\nv=6\n" })), "6");
});

test("an archive that git made gives its tag", async (t) => {
  const git = "setuptools-git-versioning";
  const subst = 'vcs = { method = "git-archive", describe-subst = "$Format:%(describe:tags)$" }';
  for (const files of [
    { ...VERSIONEER, "demo/_version.py": 'git_refnames = "$Format:%d$"' },
    setuptoolsProject("versioningit", `[tool.versioningit]\n${subst}`),
    { ...setuptoolsProject(git, `[tool.${git}]\nenabled = true`), ...ARCHIVAL_FILES },
  ]) {
    const root = tagged({ ...files, ".gitattributes": "* export-subst" });
    t.is(await versionOf(exportArchive(root)), "1.2");
  }
});

test("a project's own copy of versioneer decides which tags count", async (t) => {
  const copy = (match) => ({ "versioneer.py": `def git_pieces_from_vcs(): return "${match}"` });
  const versionWith = (match) => {
    const root = tagged({ ...VERSIONEER, ...copy(match) });
    commitAll(root, "vv3");
    return versionOf(root);
  };
  t.regex(await versionWith("[[:digit:]]*"), /^1\.2\+1\.g/);
  t.is(await versionWith("*"), "3");
});

test("a build gets the plugins' version files, or a warning", async (t) => {
  const root = tagged(VERSIONEER);
  const [file] = (await build(root)).generatedFiles;
  t.is(file.path, "demo/_version.py");
  t.is(
    python('scope = {}\nexec(data, scope)\nreturn scope["get_versions"]()', file.text).version,
    "1.2",
  );
  t.deepEqual((await build(root, "editable")).generatedFiles, []);

  const steps = '[tool.versioningit]\nwrite.file = "demo/v.py"\nonbuild.source-file = "demo/w.py"';
  const written = await build(tagged(pyproject("dynameta", [], steps)));
  t.deepEqual(written.generatedFiles, [{ path: "demo/v.py", text: '__version__ = "1.2"\n' }]);
  t.regex(rendered(written.warnings), /would put the version into `demo\/w\.py`/);

  const package_ = { "demo/__init__.py": '__version__ = "0.0.0"', "other/__init__.py": "" };
  const { warnings } = await build(tagged({ ...poetry("enable = true", "dynameta"), ...package_ }));
  t.deepEqual(
    warnings.map(({ message }) => /`(.*)`/.exec(message)[1]),
    ["demo/__init__.py"],
  );
});

test("versioningit serves hatch too, with its settings in either table", async (t) => {
  const source = '[tool.hatch.version]\nsource = "versioningit"';
  for (const place of ["", "[tool.versioningit]"]) {
    const tables = `${source}\n${place}\ntag2version.rmprefix = "rel-"`;
    t.is(await versionOf(tagged(pyproject("hatchling.build", [], tables), "rel-2")), "2");
  }
});

test("uv-dynamic-versioning's metadata hook agrees with hatchling", async (t) => {
  const project = (requirement) => {
    const tables = `[tool.hatch.version]\nsource = "uv-dynamic-versioning"
      [tool.uv-dynamic-versioning]\nbump = true
      [tool.hatch.metadata.hooks.uv-dynamic-versioning]
      dependencies = ["${requirement}"]
      optional-dependencies.x = ["c>={{ version.base }}", "b<{{major}}.{{ minor }}.{{ patch }}"]`;
    const dynamic = ["version", "dependencies", "optional-dependencies"];
    return tagged(pyproject("hatchling.build", [], tables, dynamic), "v1.2.3");
  };
  const root = project("a=={{ version }}");
  commitAll(root);
  const real = python(
    `import os
from hatchling.metadata.core import ProjectMetadata
from hatchling.plugin.manager import PluginManager
os.chdir(data)
core = ProjectMetadata(data, PluginManager()).core
return {"dependencies": core.dependencies, "optional-dependencies": core.optional_dependencies}`,
    root,
  );
  t.is(real.dependencies[0], `a==1.2.4.dev1+${git(root, "rev-parse", "--short", "HEAD").trim()}`);
  t.like((await resolveDemo(root)).project, real);
  const documented = await resolveDemo(tagged(docExample("version-plugins.md", "hook")));
  t.deepEqual(documented.project.dependencies, ["demo-core==1.2"]);
  const imposed = await resolveDemo(root, { settings: { version: "7" } });
  t.deepEqual(imposed.project.dependencies, ["a==7"]);
  t.regex(await failureOf(project("a=={{ version | trim }}")), /without running the template/);
});

test("meson-python's version is read where project() writes it out", async (t) => {
  const meson = (call, dynamic = ["version"]) =>
    withoutGit({
      ...pyproject("mesonpy", ["meson-python"], "", dynamic),
      "meson.build": call,
      V: "3\n",
    });
  const call = `# version: '0'\nproject('demo', ['c'], meson_version: '>=1', # it's
    default_options: {'version': '1'}, version : '2.5',\n)\nlibrary(version: '9')`;
  t.is(await versionOf(meson(call)), "2.5");
  t.like((await resolveDemo(meson(call, false))).project, { name: "demo", version: "2.5" });
  t.is(await versionOf(meson("project('demo', version: files('V'))")), "3");
  const computed = meson("project('demo',\n  version: '1' + run_command('x').stdout())");
  t.regex(await failureOf(computed), /without running meson.*meson\.build:2/s);
  t.regex(await failureOf(meson("project('demo')\nf(version: '1')")), /the backend `mesonpy`/);
});

// The expected values are those of meson-python 0.22 with meson 1.12.
test("meson-python's licence comes from project(), and no file is found by its name", async (t) => {
  const projectOf = async (settings, dynamic) => {
    const files = pyproject("mesonpy", ["meson-python"], "", dynamic);
    const call = `project('demo', version: '1', ${settings})`;
    const root = withoutGit({ ...files, "meson.build": call, LICENSE: "a", A: "b", B: "c" });
    const { project } = await resolveDemo(root);
    return [project.license, project["license-files"] ?? []];
  };
  const both = "license: ['MIT'], license_files: ['A', 'B',]";
  t.deepEqual(await projectOf(both, ["version"]), [undefined, []]);
  t.deepEqual(await projectOf(both, ["version", "license", "license-files"]), ["MIT", ["A", "B"]]);
  t.deepEqual(await projectOf("license: 'MIT'", false), ["MIT", []]);
  t.deepEqual(await projectOf("license_files: 'A'", false), [undefined, ["A"]]);
});
