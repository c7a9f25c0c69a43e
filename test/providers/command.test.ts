import { chmodSync, existsSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { docExample } from "../support/docs.ts";
import { makeProject, scratchDirectory, writeFiles } from "../support/project.ts";
import { failureOf, resolveDemo } from "../support/resolve.ts";

function project(command, field = "description", more = "") {
  const sources = `${field} = [{ command = ${JSON.stringify(command)}${more} }, { value = "next" }]`;
  return makeProject({ dynamic: [field], sources });
}

test("the output is read as a file would be for that field", async (t) => {
  const needs = await resolveDemo(project(["printf", "a >= 1 # why\\r\\n\\nb"], "dependencies"));
  t.deepEqual(needs.project.dependencies, ["a>=1", "b"]);
  const readme = project(["echo", "# Hi"], "readme", ', content-type = "text/markdown"');
  t.deepEqual((await resolveDemo(readme)).project.readme, {
    text: "# Hi\n",
    "content-type": "text/markdown",
  });
});

test("it runs in the root, with the given environment, no shell and no stdin", async (t) => {
  const root = project(["./run.sh", "$HOME; *"]);
  writeFiles(root, { "run.sh": '#!/bin/sh\nsleep 600 &\necho "$1 $WHO $(pwd) $(cat)."' });
  chmodSync(join(root, "run.sh"), 0o755);
  const resolved = await resolveDemo(root, { env: { WHO: "me" } });
  t.is(resolved.project.description, `$HOME; * me ${root} .`);
});

for (const [fault, command, expected] of [
  ["fails", ["sh", "-c", "echo 1; echo why >&2; exit 3"], /exit status 3.*toml:11.*note: why/s],
  ["is missing", ["no-such-program"], /cannot run `no-such-program`: it was not found/],
  ["is not executable", ["./pyproject.toml"], /cannot run `\.\/pyproject\.toml`.*EACCES/],
  ["has a NUL in an argument", ["echo", "\0"], /cannot run `echo`/],
  ["is killed", ["sh", "-c", "echo 1; kill -9 $$"], /killed by SIGKILL/],
  ["prints nothing", ["true"], /is empty/],
  ["prints no text", ["printf", "\\377"], /not UTF-8 text/],
  ["prints without end", ["yes"], /output of `yes` is past the limit of 16 MiB/],
  ["is one string", "echo 1", /there is no shell/],
  ["is empty", [], /start the list with a program/],
]) {
  test(`a command that ${fault} is an error, not a fallback`, async (t) => {
    t.regex(await failureOf(project(command)), expected);
  });
}

test("noExec refuses it", async (t) => {
  const root = project(["touch", "ran"]);
  t.regex(await failureOf(root, { noExec: true }), /--no-exec refuses the `command` source/);
  t.false(existsSync(join(root, "ran")));
});

test("the example in the docs", async (t) => {
  const root = writeFiles(scratchDirectory(), docExample("providers.md", "command"));
  writeFiles(root, { "tools/version.sh": "echo 2.5" });
  t.is((await resolveDemo(root)).project.version, "2.5");
});
