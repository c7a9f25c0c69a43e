import test from "ava";
import { openProject, resolveForBuild } from "../../dialects/resolve.ts";
import { commitAll, ENVIRONMENT, makeProject } from "../support/project.ts";
import { failureOf, resolveDemo } from "../support/resolve.ts";

function demo(lines, files = {}, dynamic = ["version"]) {
  return { backend: "pdm.backend", dynamic, tool: `[tool.pdm.version]\n${lines}`, files };
}

const FILES = { "v.py": "version = '9'\nVERSION = '1.2'  # now\nrelease: 1.3" };

test("a version from a file, by the default pattern or the project's", async (t) => {
  t.is((await resolveDemo(demo('path = "v.py"', FILES))).project.version, "1.2");
  const custom = demo(`source = "file"\npath = "v.py"\npattern = '^release: (.+)'`, FILES);
  t.is((await resolveDemo(custom)).project.version, "1.3");
});

test("a version from git is written below the package directory", async (t) => {
  const lines = 'source = "scm"\nwrite_to = "demo/VERSION"';
  const root = makeProject(demo(lines, { "src/demo/__init__.py": "" }));
  commitAll(root, "v2.0");
  const { project, generatedFiles } = await resolveForBuild(openProject(root), {
    state: "sdist",
    environment: ENVIRONMENT,
  });
  t.is(project.version, "2.0");
  t.deepEqual(generatedFiles, [{ path: "src/demo/VERSION", text: "2.0\n" }]);
});

test("a getter, and fields that are left to the build hook, need running", async (t) => {
  t.regex(await failureOf(demo('source = "call"\ngetter = "a:b"')), /without running pdm's/);
  const hooked = demo('path = "v.py"', { ...FILES, "pdm_build.py": "" }, ["version", "readme"]);
  t.regex(await failureOf(hooked), /^error: `readme` cannot be known without running `pdm_build/);
});

test("a getter that is certain is evaluated", async (t) => {
  const files = { "v.py": "def get(minor=1):\n  return f'1.{minor}'" };
  for (const [getter, expected] of [
    ["v:get", "1.1"],
    ["v:get(4)", "1.4"],
  ]) {
    const { project } = await resolveDemo(demo(`source = "call"\ngetter = "${getter}"`, files));
    t.is(project.version, expected);
  }
});
