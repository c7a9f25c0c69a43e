import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { basename, join, relative } from "node:path";
import test from "ava";
import { buildWheel, DynametaError, resolveProject } from "../index.ts";
import { docExample } from "./support/docs.ts";
import { makeProject, REPOSITORY, scratchDirectory, writeFiles } from "./support/project.ts";

test("the example in docs/reference/export.md runs against the built package", (t) => {
  const cwd = writeFiles(scratchDirectory(), {
    "pyproject.toml": docExample("export.md", "export")["pyproject.toml"].replace(
      "name",
      "colour = 1\nname",
    ),
    "demo/__init__.py": "",
    ...docExample("export.md", "library"),
  });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(REPOSITORY, join(cwd, "node_modules/dynameta"));
  const sdist = join(cwd, "dist/demo-1.4.post17.tar.gz");
  const run = () => spawnSync(process.execPath, ["example.mjs"], { cwd, encoding: "utf8" });
  // The unknown key is a warning, which the library does not print.
  t.like(run(), { stdout: `1.4.post17 from template, line 9\n${sdist}\n`, stderr: "" });
  t.true(existsSync(sdist));
  writeFiles(cwd, { "pyproject.toml": "[project" });
  t.regex(run().stderr, /^error: invalid TOML/);
});

test("a wheel is built with its warnings, and can be read back", async (t) => {
  const root = makeProject({ project: "colour = 1", files: { "demo/__init__.py": "" } });
  const { path, warnings } = await buildWheel(root);
  t.is(basename(path), "demo-1.0-py3-none-any.whl");
  t.regex(warnings[0].message, /colour/);
  t.is((await resolveProject(path)).metadata, (await resolveProject(root)).metadata);
});

test("the path of an archive is absolute, even if `out` is not", async (t) => {
  const root = makeProject({ files: { "demo/__init__.py": "" } });
  const { path } = await buildWheel(root, { out: relative(".", join(root, "out")) });
  t.is(path, join(root, "out/demo-1.0-py3-none-any.whl"));
});

test("a fault rejects with every error, located", async (t) => {
  const root = makeProject({ project: "description = 1\nkeywords = 2" });
  const { errors } = await t.throwsAsync(resolveProject(root), { instanceOf: DynametaError });
  t.deepEqual(
    errors.map(({ location }) => location.line),
    [8, 9],
  );
});
