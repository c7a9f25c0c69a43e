import test from "ava";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

function project(target, files, options = "") {
  const [field] = target.split(".");
  const sources = `${target} = { file = ${JSON.stringify(Object.keys(files))}${options} }`;
  const present = Object.entries(files).filter(([, text]) => text !== undefined);
  return { dynamic: [field], sources, files: Object.fromEntries(present) };
}

const markdown = (text) => ({ text, "content-type": "text/markdown" });

for (const [target, files, expected] of [
  ["version", { v: "# released by CI\n v1.04-RC.2 \r\n\r\n" }, "1.4rc2"],
  ["description", { d: "#1 at adding\n" }, "#1 at adding"],
  ["requires-python", { p: ">= 3.9, <4\n" }, ">=3.9,<4"],
  ["readme", { "A.MD": "one\n", LICENSE: "two\n", "c.txt": "" }, markdown("one\n\ntwo\n\n")],
  ["license", { l: "mit or apache-2.0\n" }, "MIT OR Apache-2.0"],
  ["license", { text: "First.\n\nSecond." }, { text: "First.\n\nSecond." }],
  ["keywords", { a: "x, y z\n# no\n", b: "w" }, ["x", "y z", "w"]],
  ["classifiers", { c: "Programming Language :: C#\n\n" }, ["Programming Language :: C#"]],
  [
    "authors",
    { a: 'Test <t@example.org>\n"Example Ltd." <e@example.org>\nSolo\ns@example.org' },
    [
      { name: "Test", email: "t@example.org" },
      { name: "Example Ltd.", email: "e@example.org" },
      { name: "Solo" },
      { email: "s@example.org" },
    ],
  ],
  ["optional-dependencies.dev", { a: "x\n", b: "-r a\ny" }, { dev: ["x", "y"] }],
  [
    "urls",
    { u: "Bug Tracker = https://example.org/?a=b" },
    { "Bug Tracker": "https://example.org/?a=b" },
  ],
  ["urls.Home", { u: "https://example.org\n" }, { Home: "https://example.org" }],
  ["scripts", { s: "a = m:f\n[console_scripts]\nb = m:g\n[x]\nc = m:h" }, { a: "m:f", b: "m:g" }],
  [
    "entry-points",
    { a: "[g.h]\nA = m:f", b: "[g.h]\n; c\nb=m:g" },
    { "g.h": { A: "m:f", b: "m:g" } },
  ],
  ["entry-points.pytest11", { e: "a = m" }, { pytest11: { a: "m" } }],
]) {
  test(`${target} from ${Object.keys(files)}`, async (t) => {
    const resolved = await resolveDemo(project(target, files));
    t.deepEqual(structuredClone(resolved.project[target.split(".")[0]]), expected);
  });
}

for (const [target, files, expected] of [
  ["version", { v: "\n" }, /is empty/],
  ["version", { v: "1.0\n\n2.0\n" }, /one line.*v:3/s],
  ["version", { v: "# c\nlatest" }, /`latest` is not a valid version.*v:2/s],
  ["version", { a: "1", b: "2" }, /takes one file/],
  ["description", { d: "# Title\ntext\n" }, /one line.*d:2/s],
  ["readme", { README: "x" }, /content-type/],
  ["readme", { "a.md": "x", "b.rst": "y" }, /content-type/],
  ["dependencies", { a: "x", b: undefined }, /`b` does not exist, but others/],
  ["optional-dependencies", { a: "x" }, /name the extra/],
  ["entry-points", { e: "a = m:f" }, /in no group.*e:1/s],
  ["entry-points", { e: "[console_scripts]\na = m:f" }, /belongs in `scripts`/],
  ["scripts", { s: "a = m:f\na = m:g" }, /repeats a name.*s:2/s],
  ["scripts", { a: "a = m:f", b: "a = m:g" }, /different values/],
  ["urls", { u: "https://example.org/?a=b" }, /name = value/],
]) {
  test(`${target} is refused: ${expected.source}, ${Object.keys(files)}`, async (t) => {
    t.regex(await failureOf(project(target, files)), expected);
  });
}

test("only missing files pass on to the next source", async (t) => {
  const sources = 'version = [{ file = ["a", "b"] }, { file = "c" }, { value = "2" }]';
  const spec = { dynamic: ["version"], sources };
  t.is((await resolveDemo(spec)).project.version, "2");
  t.regex(await failureOf({ ...spec, files: { "c/x": "" } }), /not a regular file/);
});

test("content-type overrides the suffix", async (t) => {
  const spec = project("readme", { "a.txt": "x" }, ', content-type = "text/markdown"');
  t.deepEqual((await resolveDemo(spec)).project.readme, markdown("x"));
});

test("one entry_points.txt serves scripts and entry points", async (t) => {
  const { project: table } = await resolveDemo({
    dynamic: ["entry-points", "scripts"],
    sources: 'entry-points = { file = "e" }\nscripts = { file = "e" }',
    files: { e: "[console_scripts]\na = m:f\n[g]\nb = m:g" },
  });
  t.deepEqual([table.scripts, table["entry-points"]], [{ a: "m:f" }, { g: { b: "m:g" } }]);
});
