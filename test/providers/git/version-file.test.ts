import test from "ava";
import { openProject, resolveForBuild } from "../../../dialects/resolve.ts";
import { commitAll, ENVIRONMENT, makeProject, writeFiles } from "../../support/project.ts";
import { rendered } from "../../support/resolve.ts";

const WRITERS = [
  { sources: 'version = { git = true, version-file = "demo/v.txt" }' },
  { tool: '[tool.setuptools_scm]\nversion_file = "demo/v.txt"' },
  { tool: '[tool.pdm.version]\nsource = "scm"\nwrite_to = "demo/v.txt"' },
  { tool: '[tool.hatch]\nversion.source = "vcs"\nbuild.hooks.vcs.version-file = "demo/v.txt"' },
];

function tagged(writer, files) {
  const root = makeProject({ dynamic: ["version"], ...writer, files });
  commitAll(root, "v2.0");
  return root;
}

async function warningsOf(root, state) {
  const built = await resolveForBuild(openProject(root), { state, environment: ENVIRONMENT });
  return rendered(built.warnings);
}

test("an editable install warns before it overwrites a version file that git tracks", async (t) => {
  for (const writer of WRITERS) {
    const root = tagged(writer, { "demo/v.txt": "0" });
    t.regex(await warningsOf(root, "editable"), /git tracks the version file `demo\/v\.txt`/);
    t.is(await warningsOf(root, "wheel"), "");
  }
});

test("a version file that is not tracked, or stays the same, gets no warning", async (t) => {
  t.is(await warningsOf(writeFiles(tagged(WRITERS[0], {}), { "demo/v.txt": "0" }), "editable"), "");
  t.is(await warningsOf(tagged(WRITERS[0], { "demo/v.txt": "2.0" }), "editable"), "");
});
