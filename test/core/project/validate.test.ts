import test from "ava";
import { scratchDirectory, writeFiles } from "../../support/project.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";

const FILES = { LICENSE: "terms", README: "text", "README.md": "text" };

const ERRORS = [
  ['description = "one\\ntwo"', /`description` holds a line break/],
  ['description = "one\\u2028two"', /`description` holds a line break/],
  ["description = 1", /must be a string, not a number/],
  ['readme = "README"', /does not tell the readme's content type/],
  ['readme = "GONE.md"', /`GONE\.md` does not exist/],
  ['readme = { file = "README" }', /needs `content-type`/],
  ['readme = { file = "README", text = "", content-type = "text/plain" }', /either `file` or/],
  ['readme = { text = "", content-type = "text/html" }', /no content type/],
  ['readme = { text = "", content-type = "text/plain; charset=latin-1" }', /no parameter/],
  ['requires-python = "3.9"', /3\.9/],
  ['license = "MIT/Apache-2.0"', /MIT\/Apache/],
  ['license = { text = "x" }\nlicense-files = ["LICENSE"]', /cannot stand beside/],
  ['license-files = ["COPYING*"]', /matches no file/],
  ['license-files = ["../LICENSE"]', /no valid pattern/],
  ['license-files = ["{A,B}"]', /no valid pattern/],
  ['authors = ["Name"]', /an item of `authors` must be a table/],
  ['authors = [{ email = "a@example.org, b@example.org" }]', /not one email address/],
  ['classifiers = ["A\\nRequires-Dist: injected"]', /`classifiers` holds a line break/],
  ['dependencies = "alpha"', /must be a list/],
  ["optional-dependencies = { a_b = [], A-B = [] }", /`a_b` and `A-B` are the same key/],
  ['optional-dependencies = { "a b" = [] }', /no valid name/],
  ['urls = { "a\\nName" = "https://example.org" }', /holds a line break/],
  ['urls = { "a, b" = "https://example.org" }', /cannot be a label/],
  ['scripts = { "../run" = "demo:main" }', /is a path/],
  ['scripts = { run = "demo:main; import os" }', /names no function/],
  ['entry-points = { console_scripts = { a = "b:c" } }', /use `\[project\.scripts\]`/],
  ['entry-points = { "a]" = {} }', /no valid name for a group/],
  ['entry-points = { a = { "b=c" = "d" } }', /no valid name for an entry point/],
  ['import-names = ["class"]', /no import name/],
  ['import-names = ["a; public"]', /no import name/],
  ['import-names = ["a"]\nimport-namespaces = ["a; private"]', /is in both/],
  ["import-namespaces = []", /may not be empty/],
];

for (const [project, pattern] of ERRORS) {
  test(`error: ${project.replace("\n", "; ")}`, async (t) => {
    const output = await failureOf({ project, files: FILES });
    t.regex(output, pattern);
    t.regex(output, /pyproject\.toml:[89]:\d+\n/);
    t.regex(output, /= help: /);
  });
}

const WARNINGS = [
  ["dependecies = []", /did you mean `dependencies`/],
  ['license = "MIT"\nclassifiers = ["License :: OSI Approved :: MIT License"]', /deprecated/],
  ['authors = [{ name = "Widgets, Inc." }]', /holds a comma/],
  ['entry-points = { my-group = { a = "b" } }', /no valid name for a group/],
  ['import-names = ["a.b"]', /parent/],
];

for (const [project, pattern] of WARNINGS) {
  test(`warning, or error if strict: ${project.replace("\n", "; ")}`, async (t) => {
    t.regex(rendered((await resolveDemo({ project })).warnings), pattern);
    t.regex(await failureOf({ project }, { strict: true }), pattern);
  });
}

test("`dynamic` lists only fields that may be dynamic", async (t) => {
  t.regex(await failureOf({ dynamic: ["name"] }), /`name` may not be dynamic/);
  t.regex(await failureOf({ dynamic: ["verison"] }), /did you mean `version`/);
  t.regex(
    await failureOf({ dynamic: ["description"], project: 'description = "x"' }),
    /both static and dynamic/,
  );
});

test("a missing name, version or project says so", async (t) => {
  const failure = (files) => failureOf(writeFiles(scratchDirectory(), files));
  t.regex(await failure({ "pyproject.toml": '[project]\nversion = "1"' }), /has no `name`/);
  t.regex(await failure({ "pyproject.toml": '[project]\nname = "a"' }), /has no `version`/);
  t.is((await failure({})).match(/^error/gm).length, 1);
});

test("licence files are the usual ones, unless the project names them", async (t) => {
  const files = { "LICENSE-MIT": "", NOTICE: "", "terms/a b.txt": "", "terms/deep/c.txt": "" };
  const named = async (project) => (await resolveDemo({ project, files })).project["license-files"];
  t.deepEqual(await named(""), ["LICENSE-MIT", "NOTICE"]);
  t.is(await named("license-files = []"), undefined);
  t.deepEqual(await named('license-files = ["terms/**/*.txt", "./NOTICE", "NOTIC[E]"]'), [
    "terms/a b.txt",
    "terms/deep/c.txt",
    "NOTICE",
  ]);
  t.deepEqual(await named('license = { file = "terms/a b.txt" }'), [
    "terms/a b.txt",
    "LICENSE-MIT",
    "NOTICE",
  ]);
});

test("console_scripts among the entry points is only forgiven under another backend", async (t) => {
  const project = 'entry-points.console_scripts.demo = "demo:main"\nentry-points.other.a = "b"';
  const resolved = await resolveDemo({ project, backend: "setuptools.build_meta" });
  t.deepEqual(resolved.project.scripts, { demo: "demo:main" });
  t.deepEqual(resolved.project["entry-points"], { other: { a: "b" } });
  t.regex(resolved.warnings[0].message, /is read as `scripts`/);
  t.regex(await failureOf({ project }), /may not hold `console_scripts`/);
});
