import test from "ava";
import { dynameta, makeProject } from "../support/project.ts";

const PACKAGE = { "demo/__init__.py": "" };

test("check reports every problem at once, each with its line", (t) => {
  const cwd = makeProject({
    dynamic: ["version", "dependencies"],
    project: `description = "${"x".repeat(513)}"
classifiers = [
  "Typing :: Typed",
  "Typing :: Tyepd",
]
requires-python = "3.9"
urls.Home = "example.org"
colour = 1`,
    tool: "[tool.dynameta]\nstirp = true",
    sources: 'version = { file = "v.txt" }\ndependencies = { file = "r.txt" }',
    files: { "v.txt": "1.0+abc", "r.txt": "alpha\nbeta @ https://example.org/b.zip\n", ...PACKAGE },
  });
  const { status, stdout, stderr } = dynameta(["check"], { cwd });
  t.is(status, 1);
  t.is(stdout, "demo 1.0+abc: 7 errors, 1 warning\n");
  const places = [...stderr.matchAll(/^(\w+): .*\n +--> ([\w.]+:\d+)/gm)].map(
    ([, kind, at]) => `${kind} ${at}`,
  );
  t.deepEqual(places, [
    "error pyproject.toml:8",
    "error pyproject.toml:11",
    "error pyproject.toml:13",
    "error pyproject.toml:14",
    "warning pyproject.toml:15",
    "error pyproject.toml:17",
    "error r.txt:2",
    "error v.txt:1",
  ]);
  t.true(
    stderr.includes(
      '11 |   "Typing :: Tyepd",\n   |   ^^^^^^^^^^^^^^^^^\n   = help: did you mean `Typing :: Typed`?',
    ),
  );
});

test("check passes warnings, unless it is strict", (t) => {
  const cwd = makeProject({ project: "colour = 1", files: PACKAGE });
  t.like(dynameta(["check"], { cwd }), { status: 0, stdout: "demo 1.0: no errors, 1 warning\n" });
  t.like(dynameta(["check", "--strict"], { cwd }), {
    status: 1,
    stdout: "demo 1.0: 1 error, no warnings\n",
  });
});

test("explain shows sources, those passed over, and overrides", (t) => {
  const cwd = makeProject({
    dynamic: ["version"],
    sources: `version = [{ env = "UNSET" }, { file = "v.txt" }]
[[tool.dynameta.overrides]]
if.env.FAST = true
strip = true
[[tool.dynameta.overrides]]
if.from-sdist = true
strip = false`,
    files: { "v.txt": "1.4", ...PACKAGE },
  });
  const { status, stdout } = dynameta(["explain"], { cwd, env: { FAST: "1" } });
  t.is(status, 0);
  t.regex(
    stdout,
    /^version\n +value 1\.4\n +from file \(pyproject\.toml:11\)\n +read v\.txt:1\n +passed over env .*UNSET/m,
  );
  t.regex(stdout, /^override \(pyproject\.toml:13\)\n +matched .*FAST/m);
  t.regex(stdout, /^override \(pyproject\.toml:16\)\n +not matched /m);
  t.notRegex(dynameta(["explain", "--no-exec"], { cwd, env: { FAST: "1" } }).stdout, /FAST/);
});

test("explain still shows the fields that resolve when one does not", (t) => {
  const cwd = makeProject({ dynamic: ["dependencies"], files: PACKAGE });
  const { status, stdout, stderr } = dynameta(["explain"], { cwd });
  t.is(status, 1);
  t.regex(stdout, /value 1\.0/);
  t.regex(stderr, /`dependencies` is dynamic, but has no source/);
});

test("a project's text cannot send escape sequences to the terminal", (t) => {
  const cwd = makeProject({
    dynamic: ["version"],
    sources: 'version = { file = "v.txt" }',
    files: { "v.txt": "\x1b[2J1.0" },
  });
  const { stderr } = dynameta(["metadata"], { cwd });
  t.regex(stderr, /v\.txt:1/);
  t.false(stderr.includes("\x1b"));
});

test("providers describes every option of every provider", (t) => {
  const { stdout } = dynameta(["providers"]);
  t.is(stdout.match(/^\w+: \S/gm).length, 12);
  t.regex(stdout, /^ {2}tag-prefix +\S/m);
  t.notRegex(stdout, /^ {2}\S+ *$/m);
});

test("providers describes a third party's, by its path or its package", (t) => {
  const cwd = makeProject({
    files: {
      "p.cjs": `const { defineProvider } = require("dynameta/sdk");
        module.exports = defineProvider({ description: "Mine", fields: ["version"], resolve() {} });`,
      "node_modules/theirs/package.json": '{ "type": "module", "exports": "./index.js" }',
      "node_modules/theirs/index.js": `import { z } from "${import.meta.resolve("zod")}";
        export default { options: z.object({ path: z.string().describe("Its file") }), resolve() {} };`,
    },
  });
  const { stdout } = dynameta(["providers", "./p.cjs", "theirs"], { cwd });
  t.regex(stdout, /^\.\/p\.cjs: Mine\n {2}Serves version\.\n\ntheirs: .*\n {2}path +Its file\n$/);
  const misspelt = dynameta(["providers", "gti"], { cwd });
  t.is(misspelt.status, 2);
  t.regex(misspelt.stderr, /did you mean `git`/);
});
