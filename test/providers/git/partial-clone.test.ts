import { renameSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { commitAll, git, scratchDirectory, writeFiles } from "../../support/project.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

const PROJECT = '[project]\nname = "demo"\ndynamic = ["version"]\n';

/** Three projects in a partial clone, with two commits since the tag, of which one is in `scoped/`. */
function partialClone(filter) {
  const origin = writeFiles(scratchDirectory(), {
    "own/pyproject.toml": `${PROJECT}[tool.dynameta.dynamic]\nversion.git = true`,
    "scoped/pyproject.toml": `${PROJECT}[tool.setuptools_scm]\nroot = ".."\nscm.git.distance_scope = true`,
    "dunamai/pyproject.toml": `${PROJECT}[tool.hatch.version]\nsource = "uv-dynamic-versioning"`,
  });
  commitAll(origin, "v1.0");
  for (const path of ["scoped/a", "b"]) commitAll(writeFiles(origin, { [path]: "" }));
  git(origin, "config", "uploadpack.allowFilter", "true");
  const clone = join(scratchDirectory(), "clone");
  git(origin, "clone", "-q", `--filter=${filter}`, `file://${origin}`, clone);
  return { origin, clone };
}

const versionIn = async (clone, name, options = {}) =>
  (await resolveDemo(join(clone, name), options)).project.version.split("+")[0];

for (const filter of ["tree:0", "tree:1", "blob:none"]) {
  test(`a clone with --filter=${filter} gives the versions of a whole one`, async (t) => {
    const { clone } = partialClone(filter);
    t.is(await versionIn(clone, "own"), "1.1.dev2");
    t.is(await versionIn(clone, "scoped"), "1.1.dev1");
    t.is(await versionIn(clone, "dunamai"), "1.0.post2.dev0");
  });
}

test("where git may not or cannot fetch a tree, the error names the partial clone", async (t) => {
  const { origin, clone } = partialClone("tree:0");
  const scoped = join(clone, "scoped");
  t.is(await versionIn(clone, "own", { noExec: true }), "1.1.dev2");
  t.regex(await failureOf(scoped, { noExec: true }), /partial clone, and --no-exec does not let/);
  renameSync(origin, `${origin}.gone`);
  t.regex(await failureOf(scoped), /partial clone, and git could not fetch/);
  renameSync(`${origin}.gone`, origin);
  git(clone, "fetch", "-q", "--refetch", "--no-filter");
  t.is(await versionIn(clone, "scoped", { noExec: true }), "1.1.dev1");
});
