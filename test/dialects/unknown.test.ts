import test from "ava";
import { failureOf, rendered, resolveDemo } from "../support/resolve.ts";
import { pyproject, setuptoolsProject, withoutGit } from "./version-plugins/checkouts.ts";

const script = (extra) => ({
  "setup.py": `from setuptools import setup\nsetup(name="demo", version="0.0.0", ${extra})`,
});

async function warningsOf(spec) {
  return rendered((await resolveDemo(spec)).warnings);
}

test("a plugin that is not read makes the fields that it sets an error", async (t) => {
  for (const [files, expected] of [
    [{ ...setuptoolsProject("Git_Versioner>=1", ""), ...script("") }, /`version`.*`git-versioner`/],
    [script('setup_requires=["vcversioner"]'), /`version`.*`vcversioner`/],
    [script("use_calver=True"), /`version`.*the plugin that takes `use_calver`/],
    [script('setup_requires="setuptools-pipfile"'), /`dependencies`.*`setuptools-pipfile`/],
    [{ "setup.cfg": "[metadata]\nname = a\n[options]\nsetup_requires = setupmeta" }, /`setupmeta`/],
  ]) {
    t.regex(await failureOf(withoutGit(files)), expected);
  }
});

test("a build requirement that is merely unknown is warned of, where it could matter", async (t) => {
  const requiring = (name, rest = "", dynamic = false) =>
    withoutGit({ ...setuptoolsProject(name, rest, dynamic), ...script("") });
  t.regex(await warningsOf(requiring("mystery")), /`mystery` is not known.*pyproject\.toml:2/s);
  t.is(await warningsOf(requiring("Cython>=3")), "");
  t.is(await warningsOf(requiring("mystery", 'version = "1"', [])), "");
  const under = (backend) => withoutGit(pyproject(backend, ["mystery"], 'version = "1"', []));
  t.regex(await warningsOf(under("pdm.backend")), /`mystery` is not known/);
  t.is(await warningsOf(under("hatchling.build")), "");
  t.is(await warningsOf(under("dynameta")), "");
  const crate = { "Cargo.toml": '[package]\nname = "demo"\nversion = "2.0.0"' };
  t.is(
    await warningsOf(withoutGit({ ...pyproject("dynameta", ["git-helper"], ""), ...crate })),
    "",
  );
});

function pdm(body, spec = {}) {
  const hook = `def pdm_build_initialize(context):\n    ${body.replaceAll("\n", "\n    ")}\n`;
  const files = { "pdm_build.py": hook, "v.py": '__version__ = "2"', "helper.py": "" };
  return { backend: "pdm.backend", project: 'dependencies = ["a"]', files, ...spec };
}

test("pdm_build.py is refused for each field that it changes, even a static one", async (t) => {
  const fromFile = { dynamic: ["version"], tool: '[tool.pdm.version]\npath = "v.py"' };
  for (const [spec, field] of [
    [pdm('context.config.metadata["version"] += ".post1"', fromFile), "version"],
    [pdm('table = context.config.metadata\ntable.update(version="3")'), "version"],
    [pdm('needs = context.config.data["project"]["dependencies"]\nneeds += ["b"]'), "dependencies"],
    [pdm('context.config.metadata["keywords"] = ["new"]'), "keywords"],
  ]) {
    const refusal = `^error: \`${field}\` cannot be known without running \`pdm_build.py\`.*py:\\d`;
    t.regex(await failureOf(spec), new RegExp(refusal, "s"));
  }
  t.is(await warningsOf(pdm('# config.metadata\nopen("version", "w")', fromFile)), "");
  const unclear = /`pdm_build\.py` is not run, and could change/;
  t.regex(await warningsOf(pdm('print(context.config.metadata["version"])', fromFile)), unclear);
  t.regex(await warningsOf(pdm("import helper\nhelper.run(context)")), unclear);
  t.regex(await warningsOf(pdm("pass; from helper import run")), unclear);
  const writer = pdm('(context.root / "R.md").write_text("b")', { project: 'readme = "R.md"' });
  t.regex(await warningsOf({ ...writer, files: { ...writer.files, "R.md": "a" } }), unclear);
});

test("hatch's hooks are refused or warned of likewise", async (t) => {
  const hatch = (table, code = "") => ({
    backend: "hatchling.build",
    dynamic: ["version"],
    project: 'dependencies = ["a"]',
    tool: `[tool.hatch.version]\npath = "v.py"\n[tool.hatch.${table}]`,
    files: { "hatch_build.py": code, "v.py": '__version__ = "2"' },
  });
  const refusal = /`dependencies` cannot be known without running `hatch_build\.py`/;
  const update = "def update(self, metadata):\n    ";
  const adding = 'build_data["dependencies"].append("b")';
  t.regex(await failureOf(hatch("build.targets.wheel.hooks.custom", adding)), refusal);
  t.regex(
    await failureOf(hatch("metadata.hooks.custom", `${update}metadata["dependencies"] += []`)),
    refusal,
  );
  t.is(await warningsOf(hatch("build.hooks.custom", "print(self.metadata.version)")), "");
  t.is(await warningsOf(hatch("build.hooks.mypyc")), "");
  t.regex(await warningsOf(hatch("build.hooks.mystery")), /`mystery` build hook is not run/);
  t.regex(await warningsOf(hatch("metadata.hooks.mystery")), /`mystery` metadata hook is not run/);
  t.regex(
    await warningsOf(hatch("metadata.hooks.custom", `${update}change(metadata)`)),
    /is not run/,
  );
});

test("hatchling alone accepts a licence pattern that matches nothing", async (t) => {
  const project = 'license-files = ["LICENSE"]';
  t.regex(await warningsOf({ backend: "hatchling.build", project }), /LICENSE/);
  t.regex(await failureOf({ project }), /LICENSE/);
});

test("the project's own backend is warned of if it may rewrite static fields", async (t) => {
  const own = (code) =>
    withoutGit({
      "pyproject.toml": `project = { name = "demo", version = "1" }
        build-system = { requires = ["hatchling"], build-backend = "own:hooks", backend-path = ["tools"] }`,
      "tools/own.py": `from hatchling.build import *\n${code}`,
    });
  t.is(await warningsOf(own("")), "");
  t.regex(await warningsOf(own('patch("pyproject.toml")')), /`tools\/own\.py` is not run/);
});
