import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { LIMITS } from "../../../core/limits.ts";
import { buildRequirements, openProject, resolveForBuild } from "../../../dialects/resolve.ts";
import { docExample } from "../../support/docs.ts";
import {
  commitAll,
  dynameta,
  ENVIRONMENT,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";
import { asSdist, bundled, CARGO, withEntries } from "./projects.ts";

const env = { VIRTUAL_ENV: dirname(dirname(tool("python"))) };
const environment = { ...ENVIRONMENT, ...env };
const local = { provider: { path: "tools", module: "plugin" } };

/** A project with one local plugin, whose hook has the body `code`. */
function withPlugin(dynamic, code, { files = {}, ...rest } = {}) {
  const plugin = `import os, sys, time\ndef dynamic_metadata(settings, project):\n    ${code}\n`;
  return withEntries(dynamic, [local], { ...rest, files: { "tools/plugin.py": plugin, ...files } });
}

test("vcs-versioning's own plugin runs unchanged", async (t) => {
  const entry = { provider: "vcs_versioning", local_scheme: "no-local-version" };
  const root = makeProject(withEntries(["version"], [entry]));
  commitAll(root, "v1.2.3");
  commitAll(root);
  t.is((await resolveDemo(root, { env })).project.version, "1.2.4.dev1");
});

const ALL_HOOKS = `import os
from helper import PREFIX

class Plugin:
    def build_state(self, state):
        self.state = state

    def dynamic_metadata(self, settings, project):
        with open("runs", "a") as runs:
            runs.write("x")
        return {
            "description": f"{PREFIX} {project['version']} {self.state}",
            "dependencies": (f"{settings['pin']}=={os.environ['PIN']}",),
        }

    def get_requires_for_dynamic_metadata(self, settings):
        return [settings["pin"]]

    def dynamic_wheel(self, settings):
        assert not hasattr(self, "state")
        return {"dependencies": True, "description": False}
`;

test("a local class has all four hooks, and only per-wheel fields change after the sdist", async (t) => {
  const entries = [
    bundled("static", { version: "2" }),
    { provider: { path: "tools", module: "plugin:Plugin" }, pin: "torch" },
  ];
  const files = { "tools/plugin.py": ALL_HOOKS, "tools/helper.py": 'PREFIX = "é"' };
  const root = makeProject(
    withEntries(["version", "description", "dependencies"], entries, { files }),
  );
  t.deepEqual(await buildRequirements(openProject(root), { environment }), ["torch"]);

  const sdist = await resolveForBuild(openProject(root), {
    state: "sdist",
    environment: { ...environment, PIN: "1" },
  });
  t.like(sdist.project, { description: "é 2 sdist", dependencies: ["torch==1"] });
  t.deepEqual(sdist.metadata.match(/^Dynamic: .*/gm), ["Dynamic: Requires-Dist"]);
  t.true(sdist.inputs.includes(join(root, "tools/helper.py")));
  t.is(readFileSync(join(root, "runs"), "utf8"), "x");
  t.false(existsSync(join(root, "tools/__pycache__")));

  writeFiles(root, asSdist(sdist));
  const wheel = await resolveDemo(root, { state: "wheel", env: { ...env, PIN: "5" } });
  t.like(wheel.project, { description: "é 2 sdist", dependencies: ["torch==5"] });
});

test("what a plugin prints goes nowhere, and what it leaves out comes from Cargo.toml", async (t) => {
  const code = `print("{}"); os.system("echo x"); return {"description": "d"}`;
  const { project, warnings } = await resolveDemo(
    withPlugin(["version", "description"], code, { files: CARGO }),
    { env },
  );
  t.like(project, { version: "0.3.1", description: "d" });
  t.deepEqual(warnings, []);
});

test("a plugin reads a field of our own table, which is resolved on demand", async (t) => {
  const code = `return {"description": project["version"] + " " + project.get("readme", "-")}`;
  const sources = 'version = { value = "4" }\nkeywords = { template = "{project[description]}" }';
  const { project } = await resolveDemo(
    withPlugin(["version", "description", "keywords"], code, { sources }),
    { env },
  );
  t.like(project, { description: "4 -", keywords: ["4 -"] });
});

test("an entry point is found on the path that the frontend's Python has", async (t) => {
  const site = writeFiles(scratchDirectory(), {
    "example-1.dist-info/METADATA": "Name: example\nVersion: 1\n",
    "example-1.dist-info/entry_points.txt": "[dynamic_metadata.provider]\nexample.nine = nine\n",
    "nine.py": 'def dynamic_metadata(settings, project): return {"version": "9"}',
  });
  const options = { python: { executable: tool("python"), path: [site] } };
  const spec = (provider) => withEntries(["version"], [{ provider }]);
  t.is((await resolveDemo(spec("example.nine"), options)).project.version, "9");
  t.regex(await failureOf(spec("example.nien"), options), /did you mean `example\.nine`/);
});

test("the older form takes two parameters or three, and finds cycles", async (t) => {
  const table = (field, module) =>
    `[tool.scikit-build.metadata.${field}]\nprovider = "${module}"\nprovider-path = "."\nof = "${field === "version" ? "description" : "version"}"\n`;
  const files = {
    "two.py": 'def dynamic_metadata(field, settings): return "5"',
    "three.py":
      'def dynamic_metadata(field, settings, project): return field + project[settings["of"]]',
  };
  const spec = (module) => ({
    dynamic: ["description", "version"],
    tool: table("description", "three") + table("version", module),
    files,
  });
  t.is((await resolveDemo(spec("two"), { env })).project.description, "description5");
  t.regex(await failureOf(spec("three"), { env }), /cycle/);
});

for (const [code, expected] of [
  [
    `print("hint"); raise ValueError("bad")`,
    /`plugin` failed: ValueError: bad.*plugin\.py:3.*printed: hint/s,
  ],
  ["return (", /`plugin` failed: SyntaxError.*plugin\.py:\d/s],
  ["sys.exit(0)", /`plugin` failed: SystemExit/],
  ["os._exit(0)", /`plugin` failed: Python ended with status 0/],
  [`return "1.0"`, /`plugin` failed: .*must return a dict/],
  [`return {"version": {1}}`, /`plugin` failed: .*type set/],
  [`return {"version": "latest"}`, /`latest` is not a valid version/],
  [`return {"version": "1", "keywords": []}`, /`keywords`, which is not listed/],
  ["return {}", /no source has a value for `version`/],
]) {
  test(`a plugin that does \`${code}\` is an error`, async (t) => {
    t.regex(await failureOf(withPlugin(["version"], code), { env }), expected);
  });
}

test.serial("a plugin that hangs is stopped", async (t) => {
  const { providerSeconds } = LIMITS;
  t.teardown(() => Object.assign(LIMITS, { providerSeconds }));
  Object.assign(LIMITS, { providerSeconds: 0.3 });
  const failure = await failureOf(withPlugin(["version"], "time.sleep(600)"), { env });
  t.regex(failure, /`plugin` failed: the running time .* past the limit/);
});

test("--no-exec starts no plugin, and a missing Python is explained", async (t) => {
  const root = makeProject(withPlugin(["version"], `open("ran", "w")`));
  t.regex(await failureOf(root, { env, noExec: true }), /--no-exec refuses the `plugin` source/);
  t.false(existsSync(join(root, "ran")));
  const none = { PATH: root, VIRTUAL_ENV: "", CONDA_PREFIX: "" };
  t.regex(await failureOf(root, { env: none }), /`plugin` failed: cannot run `python3`/);
});

test("the examples in the docs", async (t) => {
  const example = (name) => writeFiles(scratchDirectory(), docExample("dynamic-metadata.md", name));
  t.like((await resolveDemo(example("bundled"))).project, {
    version: "2.4",
    description: "demo at 2.4",
  });
  t.deepEqual((await resolveDemo(example("local"), { env })).project.dependencies, [
    "demo-core==1.2",
  ]);
});

test("a signal leaves none of the bridge's files", (t) => {
  const root = makeProject(withPlugin(["version"], "os.kill(os.getppid(), 15); time.sleep(600)"));
  const TMPDIR = scratchDirectory();
  t.is(dynameta(["metadata", root], { env: { ...env, TMPDIR } }).signal, "SIGTERM");
  t.deepEqual(readdirSync(TMPDIR), []);
});
