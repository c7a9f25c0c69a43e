import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { join } from "node:path";
import test from "ava";
import {
  commitAll,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

const OWN = { sources: 'version = [{ git = true }, { value = "0" }]' };
const SCM = { tool: '[tool.setuptools_scm]\nfallback_version = "0"' };

function tagged(spec = OWN, files = {}) {
  const root = makeProject({ dynamic: ["version"], ...spec, files: { "a.txt": "a", ...files } });
  commitAll(root, "v1.0");
  return root;
}

/** Git compares the content of a file whose time is not the index's, and then updates the index. */
const touch = (path) => utimesSync(path, 1e9, 1e9);
const versionOf = async (root, options) => (await resolveDemo(root, options)).project.version;

function script(text) {
  const path = join(writeFiles(scratchDirectory(), { git: `#!/bin/sh\n${text}\n` }), "git");
  chmodSync(path, 0o755);
  return path;
}

for (const [name, spec] of Object.entries({ git: OWN, "setuptools-scm": SCM })) {
  test(`${name}: the environment cannot name another repository`, async (t) => {
    const other = writeFiles(scratchDirectory(), { "b.txt": "" });
    commitAll(other, "v9.0");
    const env = {
      GIT_DIR: join(other, ".git"),
      GIT_WORK_TREE: other,
      GIT_COMMON_DIR: join(other, ".git"),
      GIT_INDEX_FILE: join(other, ".git/index"),
      GIT_OBJECT_DIRECTORY: join(other, ".git/objects"),
    };
    t.is(await versionOf(tagged(spec), { env }), "1.0");
  });

  test(`${name}: nothing is written to the repository`, async (t) => {
    const root = tagged(spec);
    touch(join(root, "a.txt"));
    const times = () =>
      readdirSync(root, { recursive: true }).map((path) => statSync(join(root, path)).mtimeMs);
    const before = times();
    t.is(await versionOf(root), "1.0");
    t.deepEqual(times(), before);
  });

  test(`${name}: a git that refuses, is missing or is killed stops the resolution`, async (t) => {
    const root = tagged(spec);
    const refusal = await failureOf(root, { env: { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" } });
    t.true(refusal.includes(`git config --global --add safe.directory ${root}`), refusal);
    t.regex(
      await failureOf(root, { env: { PATH: scratchDirectory() } }),
      /not found.*install git/s,
    );
    const dying = join(script("kill -9 $$"), "..");
    t.regex(await failureOf(root, { env: { PATH: dying } }), /`git` was killed by SIGKILL/);
  });
}

test("a damaged repository is not passed over for an enclosing one", async (t) => {
  const outer = tagged();
  const inner = writeFiles(join(outer, "inner"), {
    "pyproject.toml": readFileSync(join(outer, "pyproject.toml")),
  });
  commitAll(inner);
  rmSync(join(inner, ".git/objects"), { recursive: true });
  t.regex(await failureOf(inner), /git cannot read the repository.*not a git repository/s);
});

test("the repository's settings do not change the answer", async (t) => {
  const root = tagged(OWN, { HEAD: "" });
  for (const [key, value] of Object.entries({
    "color.ui": "always",
    "log.decorate": "full",
    "log.excludeDecoration": "refs/tags/",
    "log.showSignature": "true",
    "i18n.logOutputEncoding": "UTF-16",
    "status.showUntrackedFiles": "all",
  })) {
    git(root, "config", key, value);
  }
  t.is(await versionOf(writeFiles(root, { "new.txt": "" })), "1.0");
});

test("under noExec, no program that the configuration names is run", async (t) => {
  const attributes = { ".gitattributes": "a.txt filter=inner\n" };
  const root = tagged(OWN, { ".gitattributes": "a.txt filter=outer\n" });
  const submodule = tagged(OWN, attributes);
  git(root, "-c", "protocol.file.allow=always", "submodule", "add", "-q", submodule, "sub");
  commitAll(root, "v2.0");
  const marks = scratchDirectory();
  const mark = (name) => script(`touch ${join(marks, name)}; cat`);
  for (const [directory, filter] of [
    [root, "outer"],
    [join(root, "sub"), "inner"],
  ]) {
    git(directory, "config", `filter.${filter}.clean`, mark(filter));
    git(directory, "config", `filter.${filter}.required`, "true");
    git(directory, "config", "core.fsmonitor", mark("monitor"));
    touch(join(directory, "a.txt"));
  }
  writeFiles(root, { ".git/hooks/post-index-change": readFileSync(mark("hook")) });
  chmodSync(join(root, ".git/hooks/post-index-change"), 0o755);

  t.is(await versionOf(root, { noExec: true }), "2.0");
  t.deepEqual(readdirSync(marks), []);
  t.is(await versionOf(root), "2.0");
  t.deepEqual(readdirSync(marks), ["inner", "outer"]);
});

test("under noExec, a filter that cannot be switched off is refused", async (t) => {
  const root = tagged(OWN, { ".gitattributes": "a.txt filter=a=b\n" });
  const mark = join(scratchDirectory(), "ran");
  git(root, "config", "filter.a=b.clean", script(`touch ${mark}; cat`));
  touch(join(root, "a.txt"));
  t.regex(await failureOf(root, { noExec: true }), /cannot keep git from running/);
  t.false(existsSync(mark));
});
