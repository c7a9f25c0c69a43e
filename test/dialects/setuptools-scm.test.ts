import { appendFileSync, cpSync, renameSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { stringify } from "smol-toml";
import { DynametaError } from "../../core/sdk.ts";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { localSchemeName, versionSchemeName } from "../../providers/git/schemes.ts";
import {
  ARCHIVAL_FILES,
  exportArchive,
  importHistory,
  plain,
  shallowClone,
} from "../providers/git/histories.ts";
import {
  commitAll,
  ENVIRONMENT,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../support/project.ts";
import { python } from "../support/python.ts";
import { failureOf, rendered, resolveDemo } from "../support/resolve.ts";

function project(table = {}, files = {}) {
  const tool = stringify({ tool: { setuptools_scm: table } });
  const backend = "setuptools.build_meta";
  return makeProject({ dynamic: ["version"], backend, tool, files: { "a.txt": "", ...files } });
}

/** For each `{ root, env }`, what the real tool gives, normalised, or "error". */
function realVersions(cases) {
  return python(
    `import os, logging, warnings
from pathlib import Path
from packaging.version import Version
from setuptools_scm._integration.pyproject_reading import read_pyproject
from setuptools_scm._integration.version_inference import infer_version_string
warnings.simplefilter("ignore")
logging.disable()
def version(case):
    os.environ.clear()
    os.environ.update(case["env"])
    os.chdir(case["root"])
    try:
        return str(Version(infer_version_string(None, read_pyproject(Path("pyproject.toml")))))
    except (ValueError, LookupError, RuntimeError):
        return "error"
return [version(case) for case in data]`,
    cases.map(({ root, env }) => ({ root, env: { ...ENVIRONMENT, ...env } })),
  );
}

function ourVersion({ root, env }) {
  return resolveDemo(root, { env }).then(
    ({ project }) => project.version,
    (error) => (error instanceof DynametaError ? "error" : Promise.reject(error)),
  );
}

async function compare(t, cases) {
  const real = realVersions(cases);
  for (const [index, each] of cases.entries()) {
    t.is(await ourVersion(each), real[index], JSON.stringify(each));
  }
  return real;
}

const TAGS = [
  ...["v1.2.3", "1.2", "v0.4.9", "7", "1.2.3.4", "v1.2.0rc1", "1.2b0.post1", "1.2.post2", "2!1.2"],
  ...["v1.2.dev0", "1.2.0rc1.dev0", "1.2.dev3", "demo-v1.2.3", "v1.2+local.7", "v1.2+a+b", "V1.2"],
  ...["25.12.29", "2025.12.29.3", "v2024.01.05", "build-7x", "stable"],
];
const BRANCHES = ["main", "feature/x", "stable/1.2", "v1.2.x", "release-25.1.2", "1.3"];
const FRAGMENTS = ["major", "breaking", "feature", "bugfix", "other"];

const situations = fc.record({
  tags: fc.shuffledSubarray(TAGS, { minLength: 1, maxLength: 2 }),
  annotate: fc.boolean(),
  after: fc.nat(3),
  merge: fc.boolean(),
  branch: fc.constantFrom(...BRANCHES),
  dirty: fc.boolean(),
  fragments: fc.subarray(FRAGMENTS, { maxLength: 2 }),
  locals: fc.shuffledSubarray(localSchemeName.options, { minLength: 1, maxLength: 2 }),
});

function build({ tags: [first, second], annotate, after, merge, branch, dirty, fragments }) {
  const files = Object.fromEntries(fragments.map((kind) => [`changelog.d/1.${kind}.md`, ""]));
  const commits = [{}, { [annotate ? "annotated" : "tags"]: [first] }, ...plain(after)];
  if (merge)
    commits.push({ parents: [0], tags: second && [second] }, { parents: [after + 1, after + 2] });
  const root = importHistory(project({}, files), commits, branch);
  if (dirty) appendFileSync(join(root, "a.txt"), "changed");
  return root;
}

test("the schemes agree with setuptools-scm on generated histories", async (t) => {
  const numRuns = Number(process.env.SCM_HISTORIES ?? 30);
  // setuptools-scm's towncrier schemes crash on a tag with an epoch; we give a version.
  const comparable = situations.filter(
    ({ tags, fragments }) => !tags.includes("2!1.2") || fragments.length === 0,
  );
  const cases = fc.sample(comparable, { seed: 3, numRuns }).flatMap((situation) => {
    const root = build(situation);
    return versionSchemeName.options.map((scheme, index) => {
      const local_scheme = index % 2 ? situation.locals : "node-and-date";
      const overrides = stringify({ version_scheme: scheme, local_scheme });
      return { root, situation, env: { SETUPTOOLS_SCM_OVERRIDES_FOR_DEMO: overrides } };
    });
  });
  const real = await compare(t, cases);
  t.true(new Set(real).size > cases.length / 3);
});

function inSubfolder(table, files = {}) {
  const top = writeFiles(scratchDirectory(), { "other.txt": "", "shared/x": "", ...files });
  cpSync(project(table), join(top, "python"), { recursive: true });
  commitAll(top, "v1.0");
  for (const path of ["other.txt", "python/a.txt", "shared/x", "other.txt"]) {
    appendFileSync(join(top, path), "more");
    commitAll(top);
  }
  return join(top, "python");
}

test("the other settings agree with setuptools-scm", async (t) => {
  const history = [
    { tags: ["py/v1.0", "rel_2.0"] },
    { tags: ["v3.0"] },
    { tags: ["nightly-7"] },
    {},
  ];
  const tagged = (table) => importHistory(project(table), history);
  const archived = (commits, files = ARCHIVAL_FILES) =>
    exportArchive(importHistory(project({}, files), commits));
  const refNames = {
    ...ARCHIVAL_FILES,
    ".git_archival.txt": "node: $Format:%H$\nref-names: $Format:%D$\n",
  };
  const unborn = project();
  git(unborn, "init", "-q");
  const unpacked = project({ parentdir_prefix_version: "demo-" });
  renameSync(unpacked, join(unpacked, "../demo-2.5"));
  const overrides = {
    ".config/python-vcs-versioning.toml": '[python]\nversion_scheme = "post-release"',
  };
  const roots = [
    tagged({}),
    tagged({ tag: { strict: true } }),
    tagged({ tag: { prefix: "py/" } }),
    tagged({ tag_regex: "^nightly-(\\d)$", normalize: false }),
    tagged({ git_describe_command: "git describe --dirty --tags --long --match 'v*'" }),
    tagged({
      tag: { regex: "rel_(?P<version>.*)()" },
      scm: { git: { describe_command: ["echo", "rel_2.0-4-gabc-dirty"] } },
    }),
    importHistory(project(), plain(3)),
    importHistory(project({ fallback_version: "4.0" }), plain(3)),
    shallowClone(tagged({}), 1),
    unborn,
    project({ fallback_version: "4.0" }),
    join(unpacked, "../demo-2.5"),
    archived([{ tags: ["v1.5"] }]),
    archived([{ tags: ["v1.5"] }, {}]),
    archived([{}]),
    archived([{ tags: ["v1.5"] }], refNames),
    inSubfolder({ root: ".." }),
    inSubfolder({ search_parent_directories: true }),
    inSubfolder({ root: ".." }, overrides),
    inSubfolder({ root: "..", scm: { git: { distance_scope: true } } }),
    inSubfolder({
      root: "..",
      scm: { git: { distance_scope: ["shared"], distance_count: "first-parent" } },
    }),
  ];
  const environments = [
    { SETUPTOOLS_SCM_PRETEND_VERSION: "5.0" },
    { SETUPTOOLS_SCM_PRETEND_VERSION: "5.0", VCS_VERSIONING_PRETEND_VERSION_FOR_DEMO: "v6" },
    { SETUPTOOLS_SCM_PRETEND_VERSION_FOR_OTHER: "5.0" },
    { SETUPTOOLS_SCM_PRETEND_METADATA: '{node = "g1337beef", distance = 4, dirty = true}' },
    { SETUPTOOLS_SCM_OVERRIDES_FOR_DEMO: '{local_scheme = "dirty-tag"}' },
  ];
  const real = await compare(t, [
    ...roots.map((root) => ({ root })),
    ...environments.map((env) => ({ root: roots[0], env })),
  ]);
  t.false(real.includes("error"));

  const failing = [
    project(),
    project({}, ARCHIVAL_FILES),
    inSubfolder({}),
    shallowClone(tagged({ scm: { git: { pre_parse: "fail_on_shallow" } } }), 1),
  ];
  t.deepEqual(
    [
      ...new Set(
        await compare(
          t,
          failing.map((root) => ({ root })),
        ),
      ),
    ],
    ["error"],
  );
});

test("a version that setuptools-scm makes up comes with a warning", async (t) => {
  const warnings = async (root) => rendered((await resolveDemo(root)).warnings);
  const tagged = importHistory(project(), [{}, { tags: ["v1.0"] }, {}]);
  t.is(await warnings(tagged), "");
  t.regex(await warnings(importHistory(project(), plain(2))), /no version tag.*guess/);
  t.regex(await warnings(shallowClone(tagged, 1)), /shallow clone.*guess.*--unshallow/s);
  t.regex(await warnings(shallowClone(tagged, 2)), /distance from the tag may be wrong/);
  t.regex(await warnings(project({ fallback_version: "1" })), /`fallback_version`/);
  const archive = exportArchive(importHistory(project({}, ARCHIVAL_FILES), [{}]));
  t.regex(await warnings(archive), /names no version tag/);
});

test("what cannot be done is an error with the way out", async (t) => {
  t.regex(await failureOf(inSubfolder({})), /set `root = "\.\."`/);
  t.regex(await failureOf(project({ version_scheme: "mine:scheme" })), /toml:\d+.*Python code/s);
  t.regex(await failureOf(project({ version_cls: "my.Version" })), /`version_cls`.*Python code/s);
  t.regex(await failureOf(project({ tag_regexp: "x" })), /did you mean `tag_regex`/);
  t.regex(await failureOf(project({ fallback_version: "1" }, { ".hg/x": "" })), /reads only git/);
  const env = { SETUPTOOLS_SCM_OVERRIDES: "{oops" };
  t.regex(await failureOf(project(), { env }), /SETUPTOOLS_SCM_OVERRIDES holds invalid TOML/);
  const commanding = importHistory(project({ git_describe_command: "echo v1" }), [{}]);
  t.regex(await failureOf(commanding, { noExec: true }), /refuses to run.*describe_command/);

  const checking = project({ scm: { git: { pre_parse: "fail_on_missing_submodules" } } });
  commitAll(checking, "v1");
  git(checking, "update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},vendor`);
  t.regex(await failureOf(checking), /vendor.*submodule update/s);
});

test("the tool is switched on by either table, or by being required", async (t) => {
  const resolve = (requires, more = "", files = {}) => {
    const pyproject = `build-system = { requires = ["${requires}"], build-backend = "setuptools.build_meta" }
project = { name = "demo", dynamic = ["version"] }\n${more}`;
    const root = writeFiles(scratchDirectory(), { "pyproject.toml": pyproject, ...files });
    return resolveDemo(importHistory(root, [{ tags: ["v1.0"] }]));
  };
  const both = (directive) =>
    `[tool]\nsetuptools_scm.version_file = "demo/_v.py"\nsetuptools.dynamic.version.${directive}`;
  for (const [requires, more, files, version, warnings] of [
    ["setuptools", "[tool.vcs-versioning]", {}, "1.0", 0],
    ["setuptools_scm[toml,simple]>=9", "", {}, "1.0", 0],
    ["setuptools-scm>=8", "", {}, "1.0", 1],
    ["setuptools-scm", 'tool.setuptools.dynamic.version.file = "V"', { V: "2.0" }, "2.0", 0],
    ["setuptools", both('file = "demo/_v.py"'), {}, "1.0", 0],
    ["setuptools", both('attr = "demo._v.version"'), { "demo/_v.py": 'version = "0.1"' }, "1.0", 0],
    ["setuptools", both('attr = "demo.V"'), { "demo/__init__.py": "from ._v import V" }, "1.0", 0],
    ["setuptools", both('attr = "demo.V"'), { "demo/__init__.py": 'V = "5.0"' }, "5.0", 0],
    ["setuptools-scm", "", { "setup.cfg": "[metadata]\nversion = 3.0" }, "3.0", 0],
  ]) {
    const resolved = await resolve(requires, more, files);
    t.deepEqual(
      [resolved.project.version, resolved.warnings.length],
      [version, warnings],
      requires,
    );
  }
});

test("version files start from the project, and `write_to` from `root`, in an sdist too", async (t) => {
  const table = {
    root: "..",
    write_to: "python/demo/v.py",
    write_to_template: "V = '{version}'",
    version_file: "demo/v.txt",
  };
  const sdist = project(table, { "PKG-INFO": "Metadata-Version: 2.4\nName: demo\nVersion: 2.0\n" });
  for (const root of [inSubfolder(table), sdist]) {
    const environment = { ...ENVIRONMENT, SETUPTOOLS_SCM_PRETEND_VERSION: "2.0" };
    const built = await resolveForBuild(openProject(root), { state: "wheel", environment });
    t.deepEqual(built.generatedFiles, [
      { path: "demo/v.py", text: "V = '2.0'" },
      { path: "demo/v.txt", text: "2.0" },
    ]);
  }
});
