import test from "ava";
import { docExample } from "../support/docs.ts";
import { scratchDirectory, writeFiles } from "../support/project.ts";
import { python } from "../support/python.ts";
import { failureOf, resolveDemo } from "../support/resolve.ts";

const using = (groups, name = '"test"') => ({
  dynamic: ["dependencies"],
  tool: `[dependency-groups]\n${groups}`,
  sources: `dependencies = { dependency-group = ${name} }`,
});

test("a group is expanded as `packaging` expands it", async (t) => {
  const groups = `Type_Check = ["mypy >= 1 ; os_name == 'posix'"]
lint = ["ruff", { include-group = "type.check" }]
test = [{ include-group = "LINT" }, "pytest[dev]", { include-group = "type-check" }]
unused = [{ later = "syntax" }]`;
  const expected = python(
    `import tomllib
from packaging.dependency_groups import resolve_dependency_groups
return list(resolve_dependency_groups(tomllib.loads(data), "test"))`,
    groups,
  );
  t.is(expected.length, 4);
  t.deepEqual((await resolveDemo(using(groups))).project.dependencies, expected);
});

test("an extra takes several groups, and a missing group passes on", async (t) => {
  const { project } = await resolveDemo({
    dynamic: ["optional-dependencies"],
    tool: '[dependency-groups]\na = ["alpha"]\nb = ["beta"]',
    sources:
      'optional-dependencies.dev = [{ dependency-group = "c" }, { dependency-group = ["b", "a"] }]',
  });
  t.deepEqual(project["optional-dependencies"], { dev: ["beta", "alpha"] });
});

const FAULTS = [
  ['tests = ["a"]', /has no group `test`; did you mean `tests`/],
  ['test = [{ include-group = "gone" }]', /has no group `gone`\n.*pyproject.toml:10:9/],
  [
    'test = [{ include-group = "b" }]\nb = [{ include-group = "Test" }]',
    /cycle: test -> b -> test/,
  ],
  ['test = []\n"Test" = []', /are the same dependency group/],
  ['test = "a"', /must be a list/],
  ['test = [{ include-group = "a", also = 1 }]', /neither a requirement nor an include/],
  ['test = [\n"a",\n"-e .",\n]', /invalid requirement.*\n.*pyproject.toml:12/],
];

test("a faulty group is an error at its line", async (t) => {
  for (const [groups, pattern] of FAULTS) t.regex(await failureOf(using(groups)), pattern);
  t.regex(
    await failureOf(using("test = []", '["test", "gone"]')),
    /^error: .* has no group `gone`/,
  );
});

test("the example in the docs gives its extra", async (t) => {
  const root = writeFiles(scratchDirectory(), docExample("text-sources.md", "groups"));
  t.deepEqual((await resolveDemo(root)).project["optional-dependencies"], {
    test: ["pytest>=8", "ruff"],
  });
});
