import { join } from "node:path";
import test from "ava";
import { makeProject } from "../../support/project.ts";
import { failureOf, rendered, resolveDemo } from "../../support/resolve.ts";

const version = (sources, files = {}) => ({
  dynamic: ["version"],
  sources: `version = ${sources}`,
  files,
});

test("the first source with a value wins, and provenance tells the story", async (t) => {
  const sources = '[{ env = "UNSET" }, { file = "gone" }, { file = "v.txt" }, { value = "9" }]';
  const root = makeProject(version(sources, { "v.txt": "1.4" }));
  const { project, provenance, inputs } = await resolveDemo(root);
  const story = provenance.find(({ field }) => field === "version");
  t.is(project.version, "1.4");
  t.like(story, { source: "file", files: [join(root, "v.txt")], location: { line: 11 } });
  t.deepEqual(
    story.passedOver.map(({ source }) => source),
    ["env", "file"],
  );
  t.deepEqual(inputs, [join(root, "pyproject.toml"), join(root, "v.txt")]);
});

test("when no source is left, the error lists every reason", async (t) => {
  const output = await failureOf(version('[{ env = "UNSET" }, { file = "gone" }]'));
  t.regex(output, /note: env \(pyproject\.toml:11\): .*UNSET/);
  t.regex(output, /note: file \(pyproject\.toml:11\): .*gone/);
});

test("an error stops a fallback list", async (t) => {
  const spec = version('[{ file = "v.txt" }, { value = "1" }]', { "v.txt": "latest" });
  t.regex(await failureOf(spec), /latest[\s\S]*v\.txt/);
});

test("faults in several fields are reported together, each once", async (t) => {
  const output = await failureOf({
    dynamic: ["version", "description"],
    project: 'dependencies = ["a=>1", "ok", "b=>2"]',
    sources: 'version = { value = "x" }\ndescription = { template = "{project[version]}" }',
  });
  t.is(output.match(/^error/gm).length, 3);
});

test("a cycle is reported, of any length", async (t) => {
  t.regex(await failureOf(version('{ template = "{project[version]}" }')), /version -> version/);
  const output = await failureOf({
    dynamic: ["version", "description", "requires-python"],
    sources: `version = { template = "{project[description]}" }
      description = { template = "{project[requires-python]}" }
      requires-python = { template = "{project[version]}" }`,
  });
  t.is(output.match(/^error: dynamic fields form a cycle: (\S+) -> \S+ -> \S+ -> \1$/gm).length, 1);
});

test("a setting outranks the variable, which outranks the sources", async (t) => {
  const spec = version('{ value = "1" }');
  const env = { DYNAMETA_VERSION_FOR_DEMO: "2", DYNAMETA_VERSION_FOR_OTHER: "9" };
  const versionWith = async (options) => (await resolveDemo(spec, options)).project.version;
  t.is(await versionWith({ env }), "2");
  t.is(await versionWith({ env, settings: { version: ["4", "v3"] } }), "3");
  t.is(await versionWith({ env: { DYNAMETA_VERSION_FOR_DEMO: "" } }), "1");
  t.regex(await failureOf(spec, { settings: { version: "x" } }), /`x`, from -C version/);
});

test("a static version is not overridden, and the user is told", async (t) => {
  const { project, warnings } = await resolveDemo({}, { settings: { version: "2" } });
  t.is(project.version, "1.0");
  t.regex(rendered(warnings), /-C version is ignored/);
});

test("dynamic values are appended to static ones, which never change (PEP 808)", async (t) => {
  const spec = {
    dynamic: ["optional-dependencies", "urls"],
    project: 'optional-dependencies.Dev_X = ["a"]\nurls.Home = "https://example.org"',
    sources: 'optional-dependencies.dev-x = { value = ["b"] }\nurls.Docs = { value = "d" }',
  };
  const { project } = await resolveDemo(spec);
  t.deepEqual(project["optional-dependencies"], { "dev-x": ["a", "b"] });
  t.deepEqual(project.urls, { Home: "https://example.org", Docs: "d" });
  const clash = { ...spec, sources: spec.sources.replace("Docs", "Home") };
  t.regex(await failureOf(clash), /`urls\.Home` is given two different values/);
});

test("an extra may share its name with a provider", async (t) => {
  const extras = async (sources) =>
    (await resolveDemo({ dynamic: ["optional-dependencies"], sources })).project[
      "optional-dependencies"
    ];
  t.deepEqual(await extras('optional-dependencies.data = { value = ["a"] }'), { data: ["a"] });
  t.deepEqual(await extras('optional-dependencies = { value = { dev = ["a"] } }'), { dev: ["a"] });
});

test("one extra without a value is an error, whatever the others have", async (t) => {
  const sources = 'optional-dependencies = { a = { value = [] }, b = { file = "gone" } }';
  t.regex(
    await failureOf({ dynamic: ["optional-dependencies"], sources }),
    /optional-dependencies\.b/,
  );
});

const MISCONFIGURED = [
  [version('{ fiel = "v" }'), /unknown provider `fiel`[\s\S]*did you mean `file`/],
  [version('{ file = "v", env = "V" }'), /names one provider/],
  [
    version('{ regex = "(.)", paht = "v" }'),
    /unknown key `paht`[\s\S]* \^{4}\n.*did you mean `path`/,
  ],
  [version('{ regex = "(.)" }'), /needs the key `path`/],
  [version("{ env = 1 }"), /invalid value for `env`/],
  [version('"v.txt"'), /must be a table/],
  [version("[]"), /may not be empty/],
  [version('{ value = ["1"] }'), /must be a string, not a list/],
  [{ sources: 'verison = { value = "1" }' }, /did you mean `version`/],
  [{ sources: 'description = { value = "x" }' }, /not listed in `dynamic`/],
  [{ tool: '[tool.dynameta.dynamics]\nversion = { value = "2" }' }, /sources go in/],
  [{ tool: '[tool.dynameta]\nversion = { value = "2" }' }, /sources go in/],
  [version('{ value = "1\\u200b" }'), /`1\\u200b` is not a valid version/],
  [{ dynamic: ["dependencies"] }, /`dependencies` is dynamic, but has no source/],
];

for (const [spec, pattern] of MISCONFIGURED) {
  test(`misconfigured: ${spec.sources ?? spec.tool}`, async (t) => {
    const output = await failureOf(spec);
    t.regex(output, pattern);
    t.regex(output, /pyproject\.toml:\d+/);
  });
}

test("--no-exec runs no code and reads no variable that the project names", async (t) => {
  const options = { noExec: true, env: { SECRET: "7" } };
  const { project, warnings } = await resolveDemo(
    version('[{ env = "SECRET" }, { value = "1" }]'),
    options,
  );
  t.is(project.version, "1");
  t.regex(rendered(warnings), /does not read `SECRET`/);
  t.regex(await failureOf(version('{ command = ["echo", "1"] }'), options), /--no-exec refuses/);
  t.regex(await failureOf(version('{ provider = "./gone.mjs" }'), options), /--no-exec refuses/);
});

test("projects resolve side by side without sharing anything", async (t) => {
  const numbers = ["1", "2", "3", "4"];
  const results = await Promise.all(
    numbers.map((number) => resolveDemo(version('{ env = "V" }'), { env: { V: number } })),
  );
  t.deepEqual(
    results.map(({ project }) => project.version),
    numbers,
  );
});
