import test from "ava";
import { buildRequirements, openProject, resolveForBuild } from "../../../dialects/resolve.ts";
import { commitAll, makeProject, writeFiles } from "../../support/project.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";
import { asSdist, bundled, CARGO, withEntries } from "./projects.ts";

/** With no PATH and with --no-exec, no Python can have helped. */
async function resolved(spec, options = {}) {
  return (await resolveDemo(spec, { noExec: true, env: { PATH: "" }, ...options })).project;
}

const version = bundled("regex", { field: "version", input: "v.py" });
const summary = bundled("template", { field: "description", result: "at {project[version]}" });
const files = { "v.py": 'x = 1\nVERSION: str = "v2.4-beta"\n' };

test("each entry sees what the earlier ones left", async (t) => {
  const change = bundled("substitute", {
    field: "version",
    pattern: "-(BETA)",
    replacement: "+\\1",
    "ignore-case": true,
  });
  const table = await resolved(
    withEntries(["description", "version"], [version, summary, change], { files }),
  );
  t.like(table, { version: "2.4+beta", description: "at 2.4-beta" });
  t.regex(
    await failureOf(withEntries(["description", "version"], [summary, version], { files })),
    /in order/,
  );
});

test("an entry sees a version that is overridden, or that comes from elsewhere", async (t) => {
  const dynamic = ["version", "description"];
  const spec = withEntries(dynamic, [version, summary], { files });
  t.is((await resolved(spec, { settings: { version: "7" } })).description, "at 7");
  t.is((await resolved({ ...spec, sources: 'version = { value = "8" }' })).description, "at 8");
  t.is((await resolved(withEntries(dynamic, [summary], { files: CARGO }))).description, "at 0.3.1");
});

test("a wheel from the sdist repeats a value made from the version's own spelling", async (t) => {
  const root = makeProject(withEntries(["version", "description"], [version, summary], { files }));
  writeFiles(root, asSdist(await resolveForBuild(openProject(root), { state: "sdist" })));
  t.like(await resolved(root, { state: "wheel" }), {
    version: "2.4b0",
    description: "at 2.4-beta",
  });
});

test("lists and tables add up after their static part, and no key changes", async (t) => {
  const dynamic = ["dependencies", "optional-dependencies", "urls"];
  const entries = [
    bundled("static", {
      dependencies: ["b"],
      "optional-dependencies": { t: ["c"] },
      urls: { A: "https://example.org" },
    }),
    bundled("fields", { dependencies: ["{project[dependencies][1]}>1", "a"] }),
    bundled("from_file", { field: "optional-dependencies.t", path: "t.txt" }),
    bundled("from_file", { field: "urls.B.c", path: "u.txt" }),
  ];
  const rest = {
    project: 'dependencies = ["a"]',
    files: { "t.txt": "d \\\n >1 # why\n", "u.txt": "https://example.org/b\n" },
  };
  const table = await resolved(withEntries(dynamic, entries, rest));
  t.deepEqual(table.dependencies, ["a", "b", "b>1", "a"]);
  t.deepEqual(table["optional-dependencies"], { t: ["c", "d>1"] });
  t.deepEqual(table.urls, { A: "https://example.org", "B.c": "https://example.org/b" });
  const clash = bundled("static", { urls: { A: "https://example.org/other" } });
  t.regex(
    await failureOf(withEntries(dynamic, [...entries, clash], rest)),
    /`urls\.A` is given two/,
  );
});

test("regex: {0} is the first group, and `remove` comes last", async (t) => {
  const entry = {
    ...version,
    regex: "(?x) A\\ (\\d+) \\n B\\ (?P<b>\\d+) (?P<c>c)?",
    result: "{0}.{b}dev0{c}",
    remove: "dev0|None",
  };
  t.is(
    (await resolved(withEntries(["version"], [entry], { files: { "v.py": "A 1\nB 22" } }))).version,
    "1.22",
  );
});

test("ast: the last plain assignment at the top, which must be a literal", async (t) => {
  const entry = bundled("ast", { field: "keywords", input: "k.py", name: "K" });
  const spec = (text) => withEntries(["keywords"], [entry], { files: { "k.py": text } });
  const text = 'K = ["old"]\nK: tuple = ("a", "b" "c")\nif x:\n    K = ["no"]\nK += ("no",)\n';
  t.deepEqual((await resolved(spec(text))).keywords, ["a", "bc"]);
  t.regex(await failureOf(spec("\nK = f()")), /not a literal.*k\.py:2/s);
});

test("readme fragments are cut, joined, and keep their type", async (t) => {
  const entries = [
    bundled("readme_fragment", { text: "T ", "content-type": "text/x-rst" }),
    bundled("readme_fragment", { path: "R", "start-after": "<", "end-at": ">" }),
    bundled("readme_fragment", { path: "R", "start-at": "b", pattern: "(b.+)z" }),
    bundled("substitute", {
      field: "readme",
      pattern: "T",
      replacement: "{project[name]}",
      format: true,
    }),
  ];
  const { readme } = await resolved(
    withEntries(["readme"], entries, { files: { R: "><a>b\ncz" } }),
  );
  t.deepEqual(readme, { text: "demo a>b\nc", "content-type": "text/x-rst" });
});

test("the testing plugin has every hook", async (t) => {
  const entry = bundled("testing", {
    fields: { description: "{build_state}" },
    requires: ["helper"],
    "dynamic-wheel": ["description", "dependencies"],
  });
  const root = makeProject(withEntries(["description", "dependencies"], [entry]));
  const { metadata } = await resolveDemo(root, { state: "sdist" });
  t.regex(metadata, /^Summary: sdist$/m);
  t.deepEqual(metadata.match(/(?<=^Dynamic: ).*/gm).sort(), ["Requires-Dist", "Summary"]);
  t.deepEqual(await buildRequirements(openProject(root), {}), ["helper"]);
});

for (const [entry, expected] of [
  [{ ...version, inptu: "x" }, /unknown key `inptu`.*did you mean `input`/s],
  [{ ...version, field: "verison", regex: "x" }, /did you mean `version`/],
  [{ ...version, input: "gone.py" }, /`gone\.py` does not exist/],
  [{ ...version, regex: "nowhere" }, /matches nothing/],
  [bundled("static", { name: "other" }), /`name` is not a field that a plugin can set/],
  [bundled("static", { keywords: [] }), /`keywords`, which is not listed/],
  [bundled("substitute", { field: "version", pattern: "a", replacement: "" }), /no earlier entry/],
  [bundled("from_file", { field: "urls", path: "x" }), /urls\.NAME/],
  [{ field: "version" }, /needs the key/],
  [{ provider: { path: "." } }, /module/],
  [{ ...version, tool: { "scikit-build": { "config-setting": { input: "x" } } } }, /not supported/],
]) {
  test(`no fallback hides the error ${expected.source}`, async (t) => {
    const failure = await failureOf(
      withEntries(["version"], [entry], { files: { ...files, ...CARGO } }),
    );
    t.regex(failure, expected);
    t.regex(failure, /pyproject\.toml:\d/);
  });
}

const OLDER_FORM = `
[tool.scikit-build.metadata.description]
provider = "scikit_build_core.metadata.template"
result = "at {project[version]}"
[tool.scikit-build.metadata.version]
provider = "scikit_build_core.metadata.regex"
input = "v.py"
`;

test("the older form resolves in any order, and not beside the array", async (t) => {
  const spec = {
    dynamic: ["version", "description"],
    tool: OLDER_FORM,
    files: { "v.py": 'VERSION = "3"' },
  };
  t.like(await resolved({ ...spec, backend: "scikit_build_core.build" }), {
    version: "3",
    description: "at 3",
  });
  t.regex(await failureOf(withEntries(spec.dynamic, [version], spec)), /cannot be combined/);
});

test("scikit-build-core's plugins for setuptools-scm and fancy-pypi-readme, in both forms", async (t) => {
  const tables = `[tool.setuptools_scm]
version_file = "demo/_version.py"
[tool.hatch.metadata.hooks.fancy-pypi-readme]
content-type = "text/markdown"
fragments = [{ text = "at $HFPR_VERSION" }]`;
  const [scm, fancy] = ["setuptools_scm", "fancy_pypi_readme"].map(
    (name) => `scikit_build_core.metadata.${name}`,
  );
  const dynamic = ["version", "readme"];
  const backend = "scikit_build_core.build";
  const older = `[tool.scikit-build.metadata]\nversion.provider = "${scm}"\nreadme.provider = "${fancy}"`;
  for (const spec of [
    withEntries(dynamic, [{ provider: scm }, { provider: fancy }], { tool: tables, backend }),
    { dynamic, tool: `${tables}\n${older}`, backend },
  ]) {
    const root = makeProject(spec);
    commitAll(root, "v1.5");
    const { project, generatedFiles } = await resolveForBuild(openProject(root), {
      state: "sdist",
    });
    t.like(project, { version: "1.5", readme: { text: "at 1.5" } });
    t.deepEqual(
      generatedFiles.map(({ path }) => path),
      ["demo/_version.py"],
    );
  }
});
