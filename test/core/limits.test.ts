import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { buildSdist } from "../../backend/sdist/build.ts";
import { LIMITS } from "../../core/limits.ts";
import { refusalOf } from "../support/archives.ts";
import { commitAll, makeProject, REPOSITORY } from "../support/project.ts";
import { failureOf } from "../support/resolve.ts";
import { requestFor } from "../support/sdist.ts";

const UNITS = { KiB: 2 ** 10, MiB: 2 ** 20 };

test("docs/reference/trust.md gives every limit, with its value", (t) => {
  const page = readFileSync(join(REPOSITORY, "docs/reference/trust.md"), "utf8");
  const rows = [...page.matchAll(/^\| `(\w+)` +\| ([\d,]+) ?([KM]iB)? +\|/gm)].map(
    ([, name, number, unit]) => [name, Number(number.replaceAll(",", "")) * (UNITS[unit] ?? 1)],
  );
  t.deepEqual(Object.fromEntries(rows), LIMITS);
});

function lower(t, limits) {
  const real = { ...LIMITS };
  t.teardown(() => Object.assign(LIMITS, real));
  Object.assign(LIMITS, limits);
}

const from = (field, source) => ({
  dynamic: [field],
  sources: `${field} = ${source}`,
  files: { "a.md": "a".repeat(60), "b.md": "b".repeat(60) },
});
const BOTH = '{ file = ["a.md", "b.md"] }';
const ENTRY = '[[tool.dynamic-metadata]]\nprovider = "dynamic_metadata.static"\n';

for (const [what, limits, spec] of [
  ["size of the files together", { valueSize: 100 }, from("readme", BOTH)],
  ["size of all requirements files together", { valueSize: 100 }, from("dependencies", BOTH)],
  ["number of entries", { includeCount: 1 }, { dynamic: ["version"], tool: ENTRY + ENTRY }],
  ["depth of a pattern", {}, { project: `license-files = ["${"*/".repeat(101)}*"]` }],
  ["length of a pattern", {}, { project: `license-files = ["${"?".repeat(10_001)}"]` }],
  [
    "expanded length of a regular expression",
    { expandedRegexLength: 1 },
    from("version", '{ regex = "(a+)", path = "a.md" }'),
  ],
]) {
  test.serial(`the ${what} is limited`, async (t) => {
    lower(t, limits);
    t.regex(await failureOf(spec), new RegExp(`the ${what} is past the limit`));
  });
}

test.serial("git's output and the number of source files are limited", async (t) => {
  const root = makeProject(from("version", "{ git = true }"));
  commitAll(root, "v1");
  lower(t, { gitOutputBytes: 10, archiveMembers: 2 });
  t.regex(await failureOf(root), /output of `git` is past the limit/);
  const files = { "demo/__init__.py": "", "demo/a.py": "", "demo/b.py": "" };
  const building = () => buildSdist(requestFor(makeProject({ files })));
  t.regex(await refusalOf(building), /number of source files is past the limit/);
});
