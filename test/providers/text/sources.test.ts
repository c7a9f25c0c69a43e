import test from "ava";
import { docExample } from "../../support/docs.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";

const project = (field, source, files = {}) => ({
  dynamic: [field],
  sources: `${field} = ${source}`,
  files,
});

async function value(field, source, files = {}, options = {}) {
  return (await resolveDemo(project(field, source, files), options)).project[field];
}

const failure = (...description) => failureOf(project(...description));

test("env: set, empty, and under --no-exec", async (t) => {
  const source = '[{ env = "RELEASE" }, { value = "0.1" }]';
  t.is(await value("version", source, {}, { env: { RELEASE: " v2 " } }), "2");
  t.is(await value("version", source, {}, { env: { RELEASE: "" } }), "0.1");
  t.is(await value("version", source, {}, { env: { RELEASE: "2" }, noExec: true }), "0.1");
  t.regex(await failure("version", '{ env = "UNSET_NAME" }'), /`UNSET_NAME` is not set/);
});

test("setting: a repeated key gives its last value, or all of them to a list", async (t) => {
  const settings = { key: ["1", "2"] };
  t.is(await value("version", '{ setting = "key" }', {}, { settings }), "2");
  t.deepEqual(await value("keywords", '{ setting = "key" }', {}, { settings }), ["1", "2"]);
  t.regex(await failure("keywords", '{ setting = "constructor" }'), /is not given/);
});

test("value: a bare number is refused, since 1.10 would be 1.1", async (t) => {
  t.regex(await failure("version", "{ value = 1.10 }"), /put a number in quotes/);
  t.deepEqual(await value("urls", '{ value = { constructor = "https://example.org" } }'), {
    constructor: "https://example.org",
  });
});

test("regex: group `value`, else group 1, at any line", async (t) => {
  const files = { "v.h": "// 9\n#define V 1.2\n#define W soon\n" };
  const source = (pattern) => `{ regex = '${pattern}', path = "v.h" }`;
  t.is(await value("version", source("^(#define) V (?P<value>.+)$"), files), "1.2");
  t.is(await value("version", `[${source("X (.+)")}, ${source("V (.+)")}]`, files), "1.2");
  t.regex(
    await failure("version", source("W (.+)"), files),
    /`soon` is not a valid version.*v\.h:3/s,
  );
  t.regex(await failure("version", source("V .+"), files), /no group/);
  t.regex(await failure("version", source("V (.+"), files), /not closed.*pyproject\.toml:\d/s);
});

for (const [file, text, key] of [
  ["a.json", '{"s": "\\"1.5 [", "a": {"b": [0, 1.10]}}', "a.b.1"],
  ["a.toml", "[a]\nb = [0, 1.10]", "a.b.1"],
  ["b.toml", '[[a]]\n"b.c" = 1.10 # note', "a.0.b.c"],
  ["a.cfg", "[DEFAULT]\nv: 1.10\n[tool.x]\n", "tool.x.v"],
]) {
  test(`data: 1.10 in ${file} stays 1.10`, async (t) => {
    t.is(await value("version", `{ data = "${file}", key = "${key}" }`, { [file]: text }), "1.10");
  });
}

test("data: lists, people, and a format that the suffix does not tell", async (t) => {
  const files = { p: '{"k": ["a", 3.0], "author": "Test <t@example.org> (https://example.org)"}' };
  const source = (key) => `{ data = "p", key = ["${key}"], format = "json" }`;
  t.deepEqual(await value("keywords", source("k"), files), ["a", "3.0"]);
  t.deepEqual(await value("authors", source("author"), files), [
    { name: "Test", email: "t@example.org" },
  ]);
  t.regex(await failure("version", '{ data = "p", key = "k" }', files), /format = "json"/);
});

test("data: a missing key is nothing, and a broken file is an error", async (t) => {
  const source = (key) => `[{ data = "p.json", key = "${key}" }, { value = "2" }]`;
  for (const key of ["gone", "no", "constructor", "list.length", "text.0"]) {
    t.is(
      await value("version", source(key), { "p.json": '{"no": null, "list": [], "text": "1"}' }),
      "2",
    );
  }
  t.regex(
    await failure("version", source("a"), { "p.json": '{\n"a": "1",\n}' }),
    /JSON.*p\.json:3/s,
  );
  t.regex(await failure("version", source("a"), { "p.json": "[".repeat(500) }), /past the limit/);
});

test("template: lists, formats and git in a variable", async (t) => {
  const source =
    '{ template = ["{project[name]}-core=={tag}.{env[N]:0>2}"], vars.tag = { git = true } }';
  const root = makeProject(project("dependencies", source));
  commitAll(root, "v3.1");
  const resolved = await resolveDemo(root, { env: { N: "7" } });
  t.deepEqual(resolved.project.dependencies, ["demo-core==3.1.07"]);
});

test("template: a readme takes its type from a variable, whose braces stay", async (t) => {
  const source = '{ template = "{body} {{{project[version]}}}", vars.body = { file = "R.md" } }';
  t.deepEqual(await value("readme", source, { "R.md": "# {x}\n\ny\n" }), {
    text: "# {x}\n\ny {1.0}",
    "content-type": "text/markdown",
  });
});

test("template: no fallback hides a mistake", async (t) => {
  const source = (text) => `[{ template = "{setting[unset]}${text}" }, { value = "x" }]`;
  t.regex(await failure("description", source("{version}")), /did you mean `{project\[version\]}`/);
  t.regex(await failure("description", source("{project[verison]}")), /did you mean `version`/);
  t.regex(await failure("description", source("{env}")), /needs a key/);
  t.regex(await failure("description", source("{")), /invalid template/);
  const unused = project("description", '{ template = "x", vars.v = { value = "1" } }');
  t.regex(rendered((await resolveDemo(unused)).warnings), /does not use `vars\.v`/);
  const list = {
    ...project("description", '{ template = "{project[keywords]}" }'),
    project: 'keywords = ["a"]',
  };
  t.regex(await failureOf(list), /{project\[keywords\]\[0\]}/);
});

test("the examples in the docs", async (t) => {
  const example = (name) => writeFiles(scratchDirectory(), docExample("text-sources.md", name));
  const { project: table } = await resolveDemo(example("files"));
  t.deepEqual(table.dependencies, ["numpy>=1.26", 'tomli>=2; python_version < "3.11"']);
  t.deepEqual(table["optional-dependencies"], { test: ["pytest"] });
  t.is((await resolveDemo(example("regex"))).project.version, "2.7.1");
  t.is((await resolveDemo(example("data"))).project.version, "3.0.0b1");
  const root = example("build-number");
  t.is((await resolveDemo(root, { settings: { build: "17" } })).project.version, "1.4.post17");
  t.is((await resolveDemo(root)).project.version, "1.4");
});
