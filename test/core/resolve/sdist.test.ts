import { cpSync } from "node:fs";
import test from "ava";
import { openProject, resolveForBuild } from "../../../dialects/resolve.ts";
import { commitAll, makeProject, scratchDirectory, writeFiles } from "../../support/project.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";

/** The project as an unpacked sdist would hold it, in another place. */
async function unpacked(spec, environment = {}) {
  const root = makeProject(spec);
  const built = await resolveForBuild(openProject(root), { state: "sdist", environment });
  const record = built.sdistRecord(".");
  const copy = scratchDirectory("demo-1.0");
  cpSync(root, copy, { recursive: true });
  return writeFiles(copy, {
    "PKG-INFO": built.metadata,
    ...(record && { [record.path]: record.text }),
  });
}

const SPEC = {
  dynamic: ["version", "description", "dependencies"],
  sources: `version = [{ env = "V" }, { git = true }]
    description = { template = "built by {env[WHO]}" }
    dependencies = [{ env = "NEEDS" }, { file = "r.txt" }]`,
  files: { "r.txt": "alpha" },
};

test("an sdist keeps its values whatever surrounds it", async (t) => {
  const root = await unpacked(SPEC, { V: "1.2", WHO: "CI" });
  commitAll(root, "v9.0");
  const env = { V: "8", WHO: "packager", NEEDS: "beta", DYNAMETA_VERSION_FOR_DEMO: "7" };
  const { project, warnings } = await resolveDemo(root, { env, settings: { version: "6" } });
  t.like(project, { version: "1.2", description: "built by CI", dependencies: ["alpha"] });
  t.regex(rendered(warnings), /-C version is ignored/);
});

test("a packager's patch to a file counts", async (t) => {
  const root = writeFiles(await unpacked(SPEC, { V: "1.2", WHO: "CI" }), { "r.txt": "patched" });
  t.deepEqual((await resolveDemo(root)).project.dependencies, ["patched"]);
});

test("entry points, which PKG-INFO cannot hold, are carried too", async (t) => {
  const spec = { dynamic: ["scripts"], sources: 'scripts.run = { env = "MAIN" }' };
  const root = await unpacked(spec, { MAIN: "demo:main" });
  t.deepEqual((await resolveDemo(root)).project.scripts, { run: "demo:main" });
});

test("in another backend's sdist, PKG-INFO stands in for the environment", async (t) => {
  const pkgInfo =
    "Metadata-Version: 2.4\nName: Demo\nVersion: 3\nSummary: old\nRequires-Dist: gamma\n";
  const spec = { ...SPEC, files: { ...SPEC.files, "PKG-INFO": pkgInfo } };
  const { project } = await resolveDemo(spec, { env: { WHO: "packager", NEEDS: "beta" } });
  t.like(project, { version: "3", description: "old", dependencies: ["gamma"] });

  spec.files["PKG-INFO"] += "Dynamic: requires-dist\n";
  t.deepEqual((await resolveDemo(spec, { env: { NEEDS: "beta" } })).project.dependencies, ["beta"]);
});

test("another project's PKG-INFO means nothing", async (t) => {
  const files = { "PKG-INFO": "Metadata-Version: 2.4\nName: other\nVersion: 3\n" };
  const spec = { dynamic: ["version"], sources: 'version = { value = "1" }', files };
  t.is((await resolveDemo(spec)).project.version, "1");
});

/** Sdists in this format are released: this text must stay readable as it is. */
const FORMAT_1 = String.raw`{
  "format": 1,
  "project-directory": "member",
  "values": {
    "dependencies = env {\"env\":\"NEEDS\"}": null,
    "scripts.run = env {\"env\":\"MAIN\"}": "demo:main"
  },
  "generated-files": ["demo/_version.py"]
}`;

function sdistWithRecord(record) {
  return makeProject({
    dynamic: ["dependencies", "scripts"],
    sources:
      'dependencies = [{ env = "NEEDS" }, { file = "../r.txt" }]\nscripts.run = { env = "MAIN" }',
    files: {
      "PKG-INFO": "Metadata-Version: 2.4\nName: demo\nVersion: 1.0\n",
      "dynameta-sdist.json": record,
      "r.txt": "alpha",
      "member/demo/_version.py": "version = '1.0'\n",
    },
  });
}

test("a record of format 1 is read whole", async (t) => {
  const opened = openProject(sdistWithRecord(FORMAT_1));
  const built = await resolveForBuild(opened, { state: "wheel", environment: { NEEDS: "beta" } });
  t.like(built.project, { dependencies: ["alpha"], scripts: { run: "demo:main" } });
  t.deepEqual(built.generatedFiles, [{ path: "demo/_version.py", text: "version = '1.0'\n" }]);
});

test("a later or damaged record is refused", async (t) => {
  t.regex(await failureOf(sdistWithRecord('{"format": 2}')), /upgrade dynameta/);
  t.regex(await failureOf(sdistWithRecord("{")), /is damaged/);
  t.regex(await failureOf(sdistWithRecord(FORMAT_1.replace("member", ".."))), /is damaged/);
});

test("PKG-INFO stands in for a file that the sdist lacks, if it has the value", async (t) => {
  const head = "Metadata-Version: 2.4\nName: demo\nVersion: 1.0\n";
  const spec = (text) => ({
    dynamic: ["dependencies"],
    sources: 'dependencies = { file = "r.txt" }',
    files: { "PKG-INFO": head + text },
  });
  const { project, warnings } = await resolveDemo(spec("Requires-Dist: gamma\n"));
  t.deepEqual(project.dependencies, ["gamma"]);
  t.regex(rendered(warnings), /taken from PKG-INFO/);
  t.regex(await failureOf(spec("")), /r\.txt/);
  t.regex(await failureOf(spec("Requires-Dist: gamma\nDynamic: requires-dist\n")), /r\.txt/);
});
