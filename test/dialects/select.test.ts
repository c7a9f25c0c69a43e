import test from "ava";
import { failureOf, rendered, resolveDemo } from "../support/resolve.ts";

const FILES = {
  "Cargo.toml": '[package]\nname = "demo"\nversion = "9.0.0"',
  "maturin.txt": "1",
  "setuptools.txt": "2",
  "hatch.py": '__version__ = "3"',
};
const TABLES = {
  maturin: '[tool.maturin.dynamic]\nversion = { file = "maturin.txt" }\n',
  setuptools: '[tool.setuptools.dynamic]\nversion = { file = "setuptools.txt" }\n',
  hatch: '[tool.hatch.version]\npath = "hatch.py"\n',
};
const EVERY_TABLE = Object.values(TABLES).join("");

function demo(backend, tool, files = {}) {
  return { backend, tool, dynamic: ["version"], files: { ...FILES, ...files } };
}

async function versionOf(...spec) {
  return (await resolveDemo(demo(...spec))).project.version;
}

test("a backend's own tables are read, and no other's", async (t) => {
  t.is(await versionOf("maturin", EVERY_TABLE), "1");
  t.is(await versionOf("setuptools.build_meta:__legacy__", EVERY_TABLE), "2");
  t.is(await versionOf("hatchling.build", EVERY_TABLE), "3");
  t.is(await versionOf("maturin", TABLES.setuptools + TABLES.hatch), "9.0.0");
});

test("dynameta reads any tool's tables, after [[tool.dynamic-metadata]]", async (t) => {
  t.is(await versionOf("dynameta", TABLES.hatch), "3");
  const entry = '[[tool.dynamic-metadata]]\nprovider = "dynamic_metadata.static"\nversion = "4"';
  t.is(await versionOf("dynameta", EVERY_TABLE + entry), "4");
});

test("an unknown backend or plugin is an error, and not Cargo's version", async (t) => {
  const failure = await failureOf(demo("mesonpy", EVERY_TABLE));
  t.regex(failure, /`version` cannot be known without running the backend `mesonpy`/);
  t.regex(failure, /pyproject\.toml:3.*tool\.dynameta\.dynamic/s);
  const ownMethod = '[tool.versioningit]\nvcs.method = { module = "m", value = "f" }';
  t.regex(await failureOf(demo("dynameta", ownMethod)), /running versioningit/);
  t.is((await resolveDemo({ backend: "mesonpy" })).project.version, "1.0");
});

test("an in-tree backend is read as the tool that it requires, with a warning", async (t) => {
  const pyproject = (tool) => ({
    "pyproject.toml": `project = { name = "demo", dynamic = ["version"] }
      build-system = { requires = ["hatchling>=1"], build-backend = "own", backend-path = ["."] }
      ${tool}`,
  });
  const { project, warnings } = await resolveDemo(demo("", "", pyproject(EVERY_TABLE)));
  t.is(project.version, "3");
  t.regex(rendered(warnings), /own backend `own` is not run/);
  t.regex(await failureOf(demo("", "", pyproject(""))), /without running the backend `own`/);
});

test("setup.py outranks Cargo.toml, except in a maturin project", async (t) => {
  const files = { "setup.py": "from setuptools import setup\nsetup(version=find())" };
  t.regex(await failureOf(demo("dynameta", "", files)), /without running setup\.py/);
  t.is(await versionOf("dynameta", "[tool.maturin]", files), "9.0.0");
});

test("in an unpacked sdist, PKG-INFO answers for code that has already run", async (t) => {
  const files = { "PKG-INFO": "Metadata-Version: 2.4\nName: demo\nVersion: 1.0\nSummary: Made\n" };
  const { project } = await resolveDemo({ backend: "mesonpy", dynamic: ["description"], files });
  t.is(project.description, "Made");
});

test("a scikit-build override of a field's source is never passed over", async (t) => {
  const tool = `[tool.scikit-build]
    metadata.version = { provider = "scikit_build_core.metadata.template", result = "1" }
    overrides = [{ if.env.NIGHTLY = true, metadata.version.result = "2" }]`;
  t.regex(await failureOf({ dynamic: ["version"], tool }), /an override may change its source/);
});

test("Poetry's fields that are not dynamic are warned of, and LICENSES/ is taken", async (t) => {
  const { project, warnings } = await resolveDemo({
    backend: "poetry.core.masonry.api",
    tool: '[tool.poetry]\nlicense = "MIT"',
    files: { "LICENSES/MIT.txt": "terms" },
  });
  t.deepEqual(project["license-files"], ["LICENSES/MIT.txt"]);
  t.regex(warnings[0].message, /`license` is not dynamic/);
});

test("licence files that the backend leaves unnamed are named in an archive of ours", async (t) => {
  const spec = { backend: "scikit_build_core.build", files: { LICENSE: "terms" } };
  t.is((await resolveDemo(spec)).project["license-files"], undefined);
  t.deepEqual((await resolveDemo(spec, { state: "wheel" })).project["license-files"], ["LICENSE"]);
});
