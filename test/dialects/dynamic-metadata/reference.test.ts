import { dirname } from "node:path";
import test from "ava";
import fc from "fast-check";
import { makeProject } from "../../support/project.ts";
import { python, tool } from "../../support/python.ts";
import { resolveDemo } from "../../support/resolve.ts";
import { disagreements, pick, samples } from "../../support/samples.ts";
import { bundled, withEntries } from "./projects.ts";

const FIELDS = ["version", "description", "readme", "keywords", "urls"];

const files = {
  "v.py": '__version__ = "v1.2"\nK = ("p", "q")\nU = {"B": "https://example.org/b"}\n',
  "k.txt": "x # why\n\ny\\\nz\n",
  "R.md": "head <!-- a --> body\nmore <!-- b --> tail",
};

/** Gives every field a value, so that the entries after it have something to work on. */
const first = bundled("static", {
  version: "0.1",
  description: "first",
  readme: { text: "start ", "content-type": "text/x-rst" },
  keywords: ["k"],
  urls: { A: "https://example.org/a" },
});

const entry = pick(
  bundled("regex", { field: "version", input: "v.py" }),
  bundled("regex", { field: "description", input: "R.md", regex: "^(m)(x)?", result: "{0}{1}" }),
  bundled("ast", { field: "keywords", input: "v.py", name: "K" }),
  bundled("ast", { field: "urls", input: "v.py", name: "U" }),
  bundled("from_file", { field: "keywords", path: "k.txt" }),
  bundled("template", {
    field: "description",
    result: "{project[description]} {project[version]}",
  }),
  bundled("template", { field: "version", result: "{project[version]}.3" }),
  bundled("template", { field: "urls", result: { B: "https://example.org/{project[version]}" } }),
  bundled("fields", {
    description: "{project[keywords][0]}",
    keywords: ["{project[description]}"],
  }),
  bundled("fields", { keywords: ["{project[keywords][1]}!"] }),
  bundled("substitute", { field: "version", pattern: "\\.(\\d)", replacement: ".\\g<1>0" }),
  bundled("substitute", {
    field: "readme",
    pattern: "\\bb\\w+",
    replacement: "{project[description]}",
    format: true,
  }),
  bundled("readme_fragment", { path: "R.md", "start-after": "a -->", "end-before": "<!--" }),
  bundled("readme_fragment", { text: "end", "content-type": "text/markdown" }),
);

test("sequences of bundled plugins give what dynamic-metadata gives", async (t) => {
  const inputs = samples(fc.array(entry, { minLength: 2, maxLength: 6 }), 60);
  const roots = inputs.map((entries) =>
    makeProject(withEntries(FIELDS, [first, ...entries], { files })),
  );
  const theirs = python(
    `import os
from dynamic_metadata.loader import process_dynamic_metadata
os.chdir(data["root"])
def run(entries):
    project = {"name": "demo", "dynamic": data["fields"]}
    try: project = process_dynamic_metadata(project, [data["first"], *entries], "wheel")
    except Exception: return None
    return {**{field: project[field] for field in data["fields"]}, "readme": sorted(project["readme"].values())}
return [run(entries) for entries in data["inputs"]]`,
    { root: roots[0], fields: FIELDS, first, inputs },
  );
  const chosen = ({ project }) => ({
    ...Object.fromEntries(FIELDS.map((field) => [field, project[field]])),
    readme: Object.values(project.readme).sort(),
  });
  const ours = [];
  for (const root of roots) ours.push(await resolveDemo(root).then(chosen, () => null));
  t.deepEqual(disagreements(inputs, ours, theirs), []);
  t.true(theirs.filter(Boolean).length > inputs.length / 2);
});

test("pin_installed runs through the bridge, and may differ per wheel", async (t) => {
  const spec = withEntries(
    ["dependencies"],
    [bundled("pin_installed", { packages: ["packaging==x.*"] })],
  );
  const env = { VIRTUAL_ENV: dirname(dirname(tool("python"))) };
  const { project, perWheel } = await resolveDemo(spec, { env });
  const major = python("import packaging\nreturn packaging.__version__").split(".")[0];
  t.deepEqual([project.dependencies, perWheel], [[`packaging==${major}.*`], ["dependencies"]]);
});
