import { appendFileSync, cpSync, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { openProject, resolveForBuild } from "../../../dialects/resolve.ts";
import { docExample } from "../../support/docs.ts";
import {
  commitAll,
  ENVIRONMENT,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { python } from "../../support/python.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";
import {
  ARCHIVAL_FILES,
  exportArchive,
  importHistory,
  node,
  plain,
  shallowClone,
} from "./histories.ts";

function project(options = "", files = {}) {
  const sources = `version = { git = true${options && `, ${options}`} }`;
  return makeProject({ dynamic: ["version"], sources, files: { "code.py": "", ...files } });
}

const withFallback = () =>
  makeProject({ dynamic: ["version"], sources: 'version = [{ git = true }, { value = "0.3" }]' });
const versionOf = async (root, options) => (await resolveDemo(root, options)).project.version;
const NO_LOCAL = 'local-scheme = "no-local-version"';

test("the version is the tag's, then a guess with the commit, then with the date", async (t) => {
  const root = project();
  commitAll(root, "v1.2.3");
  writeFiles(root, { "untracked.txt": "" });
  t.is(await versionOf(root), "1.2.3");
  commitAll(root);
  t.is(await versionOf(root), `1.2.4.dev1${node(root)}`);
  appendFileSync(join(root, "code.py"), "# changed");
  t.is(await versionOf(root), `1.2.4.dev1${node(root)}.d20260101`);
  t.regex(await failureOf(root, { env: { SOURCE_DATE_EPOCH: "soon" } }), /`soon`.*not a time/);
});

for (const [title, options, commits, expected] of [
  [
    "the highest of a commit's tags",
    "",
    [{ tags: ["v4", "v4.1.0"], annotated: ["v4.1rc1"] }],
    "4.1.0",
  ],
  ["the longer of two equal tags", "", [{ tags: ["v4.1", "4.1.0", "v4.01"] }], "4.1.0"],
  ["the nearest tag, not the highest", "", [{ tags: ["v9"] }, { tags: ["v1.0"] }], "1.0"],
  [
    "no tag that only holds a version",
    "",
    [{ tags: ["v2"] }, { tags: ["x-3.0", "3.0-x", "a,4"] }],
    "3.dev1",
  ],
  ["a tag's own local part", "", [{ tags: ["v1.0+cuda.12"] }, {}], "1.1.dev1+cuda.12"],
  ["on from a numbered dev tag", "", [{ tags: ["v1.4.dev2"] }, {}, {}], "1.4.dev4"],
  [
    "a prefix",
    'tag-prefix = "core/"',
    [{ tags: ["core/v1.0"] }, { tags: ["cli/v3", "v4"] }],
    "1.1.dev1",
  ],
  ["a prefix like a flag or a glob", 'tag-prefix = "--all*"', [{ tags: ["v1"] }], undefined],
  [
    "a regex",
    "tag-regex = 'rel-(?P<version>.+)-(py|rs)$'",
    [{ tags: ["rel-2.1-py"] }, { tags: ["v3"] }],
    "2.2.dev1",
  ],
  ["a far tag", "", [{ tags: ["v1.0"] }, ...plain(2000)], "1.1.dev2000"],
  [
    "merged commits",
    "",
    [{}, { tags: ["v1.0"] }, { parents: [0] }, { parents: [1, 2] }],
    "1.1.dev2",
  ],
  [
    "no tag of another branch",
    "",
    [{ tags: ["v1.0"] }, { tags: ["v2.0"] }, { parents: [0] }],
    "1.1.dev1",
  ],
]) {
  test(`takes ${title}`, async (t) => {
    const root = importHistory(project([NO_LOCAL, options].filter(Boolean).join(", ")), commits);
    if (expected === undefined)
      t.regex(await failureOf(root), /no version tag like `--all\*1.0.0`/);
    else t.is(await versionOf(root), expected);
  });
}

test("finds one tag behind 5,000 of another project", async (t) => {
  const others = plain(5000).map((_, index) => ({ tags: [`cli/v1.${index}`] }));
  const root = importHistory(project(NO_LOCAL), [{ tags: ["v1.0"] }, ...others]);
  t.is(await versionOf(root), "1.1.dev5000");
});

test("has nothing without a repository, a commit or a tag", async (t) => {
  const root = withFallback();
  mkdirSync(join(root, ".git"));
  const reason = async () =>
    (await resolveDemo(root)).provenance.find(({ field }) => field === "version").passedOver[0]
      .reason;
  t.regex(await reason(), /no git repository/);
  git(root, "init", "-q");
  t.regex(await reason(), /no version tag/);
  commitAll(root, "nightly");
  t.regex(await reason(), /no version tag/);
  t.is(await versionOf(root), "0.3");
});

test("a shallow clone is an error only if it hides something", async (t) => {
  const root = importHistory(withFallback(), [...plain(3), { tags: ["v1.0"] }, {}, {}]);
  t.is(await versionOf(shallowClone(root, 3)), `1.1.dev2${node(root)}`);
  const hiding = shallowClone(root, 2);
  t.regex(await failureOf(hiding), /shallow clone, which hides any.*git fetch --unshallow/s);
  const linked = join(scratchDirectory(), "linked");
  git(hiding, "worktree", "add", "-q", linked);
  t.regex(await failureOf(linked), /shallow/);

  const merged = [{}, { tags: ["v1.0"] }, { parents: [0] }, {}, {}, { parents: [1, 4] }];
  const miscounting = shallowClone(importHistory(withFallback(), merged), 2);
  t.regex(await failureOf(miscounting), /hides how many commits/);
});

test("reads linked worktrees and submodules as themselves", async (t) => {
  const root = project(NO_LOCAL);
  commitAll(root, "v1.0");
  const linked = join(scratchDirectory(), "linked");
  git(root, "worktree", "add", "-q", linked);
  git(linked, "commit", "-q", "--allow-empty", "-m", "more");
  t.deepEqual([await versionOf(root), await versionOf(linked)], ["1.0", "1.1.dev1"]);

  const outer = project(NO_LOCAL);
  commitAll(outer);
  git(outer, "-c", "protocol.file.allow=always", "submodule", "add", "-q", root, "inner");
  commitAll(outer, "v7.0");
  t.deepEqual([await versionOf(outer), await versionOf(join(outer, "inner"))], ["7.0", "1.0"]);
  appendFileSync(join(outer, "inner/code.py"), "# changed");
  t.is(await versionOf(outer), "7.1.dev0");
  t.is(await versionOf(outer, { noExec: true }), "7.1.dev0");
});

test("uses an enclosing repository only if it tracks the project", async (t) => {
  const top = writeFiles(scratchDirectory("spaced näme"), { "other.txt": "" });
  commitAll(top, "v9.0");
  const root = join(top, "packages/[demo]");
  cpSync(withFallback(), root, { recursive: true });
  t.is(await versionOf(root), "0.3");
  commitAll(top, "v9.1");
  t.is(await versionOf(root), "9.1");
});

test("an archive has the version of its checkout, even inside another repository", async (t) => {
  for (const commits of [
    [{ tags: ["v1.5"], annotated: ["v1.5rc1"] }],
    [{ tags: ["v1.5"] }, {}, {}],
  ]) {
    const root = importHistory(project("", ARCHIVAL_FILES), commits);
    const packager = scratchDirectory();
    mkdirSync(join(packager, "upstream"));
    const archive = exportArchive(root, join(packager, "upstream"));
    t.is(await versionOf(archive), await versionOf(root));
    commitAll(packager, "v9.0");
    t.is(await versionOf(archive), await versionOf(root));
  }
  t.regex(await failureOf(project("", ARCHIVAL_FILES)), /no git repository/);
  const untagged = importHistory(project("", ARCHIVAL_FILES), [{ tags: ["build-7-x"] }]);
  t.regex(await failureOf(exportArchive(untagged)), /\.git_archival\.txt names no version tag/);
});

test("a member of a Cargo workspace finds the archive's file at its root", async (t) => {
  const top = writeFiles(scratchDirectory(), { ...ARCHIVAL_FILES, "Cargo.toml": "[workspace]" });
  cpSync(project(), join(top, "python"), { recursive: true });
  commitAll(top, "v2.0");
  t.is(await versionOf(join(exportArchive(top), "python")), "2.0");
});

test("names the option that is wrong", async (t) => {
  t.regex(await failureOf(project('version-scheme = "mine"')), /`version-scheme`.*guess-next-dev/s);
  t.regex(await failureOf(project("tag-regex = 'v.*'")), /does not mark the version.*toml:\d+/s);
  const alone = project('local-scheme = "fail-on-uncommitted-changes"');
  t.regex(await failureOf(alone), /add a scheme that gives the local part/);
});

async function generated(root, settings = {}) {
  const options = { state: "wheel", environment: ENVIRONMENT, settings };
  return (await resolveForBuild(openProject(root), options)).generatedFiles;
}

test("the version file holds the final version, and stays out of the tree", async (t) => {
  const root = project('version-file = "demo/_version.py"');
  const [{ path, text }] = await generated(root, { version: "v1!2rc1.post2.dev3+gABCDEF12.d1" });
  t.is(path, "demo/_version.py");
  t.false(existsSync(join(root, "demo")));
  const version = "1!2rc1.post2.dev3+gabcdef12.d1";
  t.deepEqual(
    python("m = {}\nexec(data, m)\nreturn [m[name] for name in m['__all__'][::2]]", text),
    [version, ["1!", 2, "rc1", "post2", "dev3", "gabcdef12.d1"], "gabcdef12"],
  );
});

test("a version file takes a template, and needs one for other suffixes", async (t) => {
  const template = 'version-file-template = "{{{version!r}}} {version_tuple!r} {version_tuple[0]}"';
  t.deepEqual(await generated(project(`version-file = "v.h", ${template}`), { version: "3" }), [
    { path: "v.h", text: "{'3'} (3,) 3" },
  ]);
  for (const [path, message] of [
    ["v.h", /needs a template/],
    ["../v.py", /not inside the project/],
  ]) {
    const root = project(`version-file = "${path}"`);
    await t.throwsAsync(generated(root, { version: "3" }), { message });
  }
});

test("the example in the docs", async (t) => {
  const files = { ...docExample("git.md", "git"), ...docExample("git.md", "archive") };
  const root = writeFiles(scratchDirectory(), files);
  importHistory(root, [{ tags: ["v1.2.3"] }, {}, {}, {}]);
  t.is(await versionOf(root), `1.2.4.dev3${node(root)}`);
  t.is(await versionOf(exportArchive(root)), await versionOf(root));
  t.is((await generated(root))[0].path, "src/demo/_version.py");
});
