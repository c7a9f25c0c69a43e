import { execFileSync } from "node:child_process";
import test from "ava";
import { buildSdist } from "../../../index.ts";
import { commitAll, makeProject } from "../../support/project.ts";
import { failureOf, resolveDemo } from "../../support/resolve.ts";

const reading = (name, text, { field = "description", key = "it" } = {}) => ({
  dynamic: [field],
  sources: `${field} = { data = "${name}", key = "${key}" }`,
  files: { [name]: text, "demo/__init__.py": "" },
});

const READINGS = {
  "a.ini": [
    ["it = 1.10", "1.10"],
    ["; note\nit: '1.10' ; why\n[more]\nit = other", "1.10"],
    ['it = "a \\"b\\" ; c"', 'a "b" ; c'],
    ["it = C# at x.org/#top;1 # note", "C# at x.org/#top;1"],
    ['it = "a" or "b"', '"a" or "b"'],
    ["it = true", "true"],
    ["it = \\\\host\\share", "\\\\host\\share"],
  ],
  ".env.local": [
    ["export it=1.10 # note", "1.10"],
    ["it=old\nBARE\nit='$5 #1'", "$5 #1"],
    ['KEY="first\nit=inside\n"\nit = a ; b', "a ; b"],
    ['it="C:\\dir"', "C:\\dir"],
    ["\ufeffit=null\r\n", "null"],
  ],
  "gradle.properties": [
    ["! note\nit : 1.10", "1.10"],
    ["it caf\\u00e9 \\\n    au lait # kept", "café au lait # kept"],
    ['it\\:x=no\nit="quoted"\\\\', '"quoted"\\'],
  ],
};

for (const [name, readings] of Object.entries(READINGS)) {
  test(`${name} is read as its own tools read it`, async (t) => {
    for (const [text, expected] of readings) {
      t.is((await resolveDemo(reading(name, text))).project.description, expected);
    }
  });
}

test("a value may span lines, and a marker is no comment", async (t) => {
  const text = 'it =\n  alpha>=1 ; python_version < "3.11"\n  beta ; for speed\nother = 1';
  const { project } = await resolveDemo(reading("a.ini", text, { field: "dependencies" }));
  t.deepEqual(project.dependencies, ['alpha>=1; python_version < "3.11"', "beta"]);
});

test("keys may hold dots, and sections keep their lines after keys that have none", async (t) => {
  const originOf = async (name, text) => {
    const { provenance } = await resolveDemo(
      reading(name, text, { field: "version", key: "app.version" }),
    );
    return provenance.find(({ field }) => field === "version").origin.line;
  };
  t.is(await originOf("a.properties", "\napp.version=1"), 2);
  t.is(await originOf("a.cfg", "top = 1\n\n[app]\nversion = 1"), 4);
});

const FAULTS = [
  ["a.ini", "it = 1\nstray", /`stray` is not an entry\n.*a\.ini:2/],
  ["a.ini", "it = 1\nit = 2", /given twice/],
  [".env", '\nit="open', /not closed\n.*\.env:2/],
  [".env", "it=$MAJOR.1", /`\$MAJOR` in this value is not expanded/],
];

test("what would be misread is an error", async (t) => {
  for (const [name, text, pattern] of FAULTS)
    t.regex(await failureOf(reading(name, text)), pattern);
});

test("the file reaches the sdist even if git ignores it, with a warning if it may be secret", async (t) => {
  const spec = reading(".env", "it=Demo\nAPI_TOKEN=abc");
  const root = makeProject({ ...spec, files: { ...spec.files, ".gitignore": ".env\n" } });
  commitAll(root);
  const { path, warnings } = await buildSdist(root);
  t.regex(execFileSync("tar", ["-tf", path], { encoding: "utf8" }), /^demo-1\.0\/\.env$/m);
  t.regex(warnings.map(({ message }) => message).join(), /`API_TOKEN` in it looks secret/);
});
