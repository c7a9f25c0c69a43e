import { join } from "node:path";
import test from "ava";
import { docExample } from "../../support/docs.ts";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";

function demo(dynamic, lines, { files = {}, ...spec } = {}) {
  const manifest = `[package]\nname = "demo-rs"\n${lines}`;
  return { dynamic, ...spec, files: { "Cargo.toml": manifest, ...files } };
}

test("SemVer becomes PEP 440", async (t) => {
  for (const [semver, expected] of Object.entries({
    "1.2.3": "1.2.3",
    "1.0.0-alpha.1": "1.0.0a1",
    "1.0.0-beta": "1.0.0b0",
    "1.0.0-pre.1": "1.0.0rc1",
    "1.0.0-dev.3+a-b": "1.0.0.dev3+a.b",
    "1.0.0-post.1": "1.0.0.post1",
  })) {
    const { project, warnings } = await resolveDemo(demo(["version"], `version = "${semver}"`));
    t.deepEqual([project.version, warnings], [expected, []]);
  }
});

test("a version that would change its meaning, has no form or is absent is reported", async (t) => {
  const { project, warnings } = await resolveDemo(demo(["version"], 'version = "1.0.0-1"'));
  t.is(project.version, "1.0.0.post1");
  t.regex(rendered(warnings), /post-release.*Cargo\.toml:3/s);
  const nightly = demo(["version"], 'version = "1.0.0-nightly"');
  t.regex(await failureOf(nightly), /no PEP 440 form.*Cargo\.toml:3/s);
  t.regex(await failureOf(demo(["version"], "")), /Cargo\.toml has no value for `version`/);
});

test("without [project], Cargo.toml gives everything", async (t) => {
  const root = writeFiles(scratchDirectory(), {
    "pyproject.toml": '[build-system]\nbuild-backend = "maturin"',
    "Cargo.toml": `[package]
      name = "demo-rs"
      version = "0.2.0"
      description = "Two\\n  lines"
      authors = ["Test <test@example.org>", "Example, Inc.", "Site <https://example.org>"]
      keywords = ["a", "b"]
      license = "mit/Apache-2.0"
      homepage = "https://example.org"
      repository = "https://example.org/git"`,
    "README.rst": "hello",
    "setup.cfg": "[flake8]",
  });
  t.deepEqual((await resolveDemo(root)).project, {
    name: "demo-rs",
    version: "0.2.0",
    description: "Two lines",
    readme: { text: "hello", "content-type": "text/x-rst; charset=UTF-8" },
    license: "MIT OR Apache-2.0",
    authors: [
      { name: "Test", email: "test@example.org" },
      { name: "Example" },
      { name: "Inc." },
      { name: "Site <https://example.org>" },
    ],
    keywords: ["a", "b"],
    urls: { Homepage: "https://example.org", "Source Code": "https://example.org/git" },
  });
});

test("the example in the docs inherits, with paths from the workspace's root", async (t) => {
  const files = { "README.md": "root", "legal/TERMS": "terms", "py/NOTICE": "notice" };
  const root = writeFiles(scratchDirectory(), { ...docExample("cargo.md", "workspace"), ...files });
  const { project, inputs } = await resolveDemo(join(root, "py"));
  t.like(project, { version: "2.5.0rc1", readme: { text: "root" } });
  t.deepEqual(project["license-files"], ["TERMS", "NOTICE"]);
  t.true(inputs.includes(join(root, "Cargo.toml")));
});

test("inheritance that leads nowhere is an error at the key", async (t) => {
  const inherits = "version.workspace = true";
  t.regex(await failureOf(demo(["version"], inherits)), /in no workspace.*Cargo\.toml:3/s);
  t.regex(await failureOf(demo(["version"], `${inherits}\n[workspace]`)), /does not set it/);
});

test("only fields in `dynamic` are filled, but for an undeclared version", async (t) => {
  const files = { "pyproject.toml": '[project]\nname = "demo"' };
  const spec = demo([], 'version = "0.3.1"\ndescription = "x"', { files });
  const { project, warnings } = await resolveDemo(spec);
  t.deepEqual([project.version, project.description], ["0.3.1", undefined]);
  t.regex(rendered(warnings), /listed in `dynamic`/);
  files["pyproject.toml"] += '\n[build-system]\nbuild-backend = "hatchling.build"';
  t.regex(await failureOf(demo([], 'version = "0.3.1"', { files })), /has no `version`/);
});

test("a field that the crate lacks is empty, unless an installation depends on it", async (t) => {
  const files = { "README.md": "not wanted" };
  const spec = demo(["readme", "keywords", "classifiers"], "readme = false", { files });
  const { project, warnings } = await resolveDemo(spec);
  t.deepEqual([project.readme, warnings.length], [undefined, 3]);
  t.regex(await failureOf(demo(["dependencies"], "")), /`dependencies` is dynamic, but has no/);
  const ofMaturin = await resolveDemo(demo(["dependencies"], "", { backend: "maturin" }));
  t.regex(rendered(ofMaturin.warnings), /nothing gives it a value/);
});

test("a file that the manifest names must exist, and values must have their types", async (t) => {
  t.regex(await failureOf(demo(["readme"], 'readme = "GONE.md"')), /`GONE.md` does not exist/);
  t.regex(await failureOf(demo([], 'license-file = "GONE"')), /`GONE` does not exist/);
  t.regex(await failureOf(demo(["keywords"], 'keywords = "a"')), /list of strings.*toml:3/s);
});

test("a licence that is not SPDX is kept as text", async (t) => {
  const { project, warnings } = await resolveDemo(demo(["license"], 'license = "Ask us"'));
  t.deepEqual(project.license, { text: "Ask us" });
  t.regex(rendered(warnings), /free text/);
});

test("a source can name a manifest, a virtual one too, or serve one URL", async (t) => {
  const files = { "core/Cargo.toml": '[workspace.package]\nversion = "7.0.0"' };
  const sources = 'version = { cargo = "core/Cargo.toml" }\nurls.Homepage = { cargo = true }';
  const lines = 'homepage = "https://example.org"\nrepository = "https://example.org/git"';
  const { project } = await resolveDemo(demo(["version", "urls"], lines, { files, sources }));
  t.deepEqual([project.version, project.urls], ["7.0.0", { Homepage: "https://example.org" }]);
});
