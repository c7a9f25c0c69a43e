import { appendFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { stringify } from "smol-toml";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { importHistory, plain } from "../providers/git/histories.ts";
import { ENVIRONMENT, git, makeProject } from "../support/project.ts";
import { python } from "../support/python.ts";
import { failureOf, rendered, resolveDemo } from "../support/resolve.ts";

function project(options = {}) {
  const tool = stringify({ tool: { pdm: { version: { source: "scm", ...options } } } });
  return makeProject({ dynamic: ["version"], backend: "pdm.backend", tool, files: { a: "" } });
}

/** pdm-backend dates a dirty tree by the clock, and midnight may pass between two readings. */
const undated = (version) => version.replace(/d\d{8}$/, "dDATE");

test("the version agrees with pdm-backend's", async (t) => {
  const mixed = [{ tags: ["py/2.0"] }, { tags: ["v3.0"] }, { tags: ["build-7"] }];
  const cases = [
    [{}, [{ tags: ["v1.2.3"] }]],
    [{}, [{ annotated: ["demo-1.2rc1+x"] }, {}, {}]],
    [{}, [{ tags: ["1.2.dev0"] }, {}]],
    [{}, [{ tags: ["a.b"] }, {}]],
    [{}, plain(3)],
    [{}, mixed],
    [{ tag_filter: "py/*", tag_regex: "^py/(?P<version>.*)$" }, mixed],
    [{ tag_filter: "none/*", tag_regex: "^none/(.*)$", fallback_version: "9" }, mixed],
  ].flatMap(([options, commits]) =>
    ["", "changed"].map((change) => {
      const root = importHistory(project(options), commits);
      appendFileSync(join(root, "a"), change);
      return { root, options };
    }),
  );
  const unborn = project();
  git(unborn, "init", "-q");
  const fallback = { fallback_version: "4.0" };
  cases.push({ root: unborn, options: {} }, { root: project(fallback), options: fallback });
  const real = python(
    `import types, warnings
from pdm.backend.hooks.version import DynamicVersionBuildHook
warnings.simplefilter("ignore")
resolve = DynamicVersionBuildHook().resolve_version_from_scm
return [str(resolve(types.SimpleNamespace(root=c["root"]), **c["options"])) for c in data]`,
    cases,
  );
  const ours = await Promise.all(cases.map(({ root }) => resolveDemo(root)));
  t.deepEqual(
    ours.map(({ project }) => undated(project.version)),
    real.map(undated),
  );
  t.regex(rendered(ours.at(-2).warnings), /pdm-backend's guess/);
});

test("a formatter is refused unless the variable gives the version, which is written", async (t) => {
  const root = importHistory(project({ version_format: "m:f", write_to: "demo/V" }), [{}]);
  t.regex(await failureOf(root), /without running `version_format`/);
  const environment = { ...ENVIRONMENT, PDM_BUILD_SCM_VERSION: "3.1" };
  const built = await resolveForBuild(openProject(root), { state: "wheel", environment });
  t.deepEqual(built.generatedFiles, [{ path: "demo/V", text: "3.1\n" }]);
});
