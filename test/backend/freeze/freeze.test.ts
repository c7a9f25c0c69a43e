import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { filesBelow, refusalOf } from "../../support/archives.ts";
import { cargoToml } from "../../support/cargo.ts";
import { docExample } from "../../support/docs.ts";
import { succeed } from "../../support/packages.ts";
import {
  commitAll,
  dynameta,
  git,
  makeProject,
  scratchDirectory,
  writeFiles,
} from "../../support/project.ts";
import { tool } from "../../support/python.ts";
import { resolveDemo } from "../../support/resolve.ts";
import { freeze, read, readWheel } from "./freezing.ts";

const text = fc.string({ unit: fc.constantFrom(...`ab"'\\#=[é😀`), minLength: 1, maxLength: 8 });
const requirements = fc.subarray(["a>=1", 'b[x] ; os_name == "nt"', "c @ https://x.test/c#d"]);
const VALUES = {
  version: fc.constantFrom("1.2.3", "v2.0-RC1", "1!3.post1.dev2+a.b"),
  description: text,
  readme: fc.array(text).map((lines) => ({ text: lines.join("\n"), "content-type": "text/plain" })),
  "requires-python": fc.constant(">=3.9"),
  license: fc.oneof(fc.constant("MIT OR Apache-2.0"), fc.record({ text })),
  authors: fc.array(fc.record({ name: text, email: fc.constant("a@example.org") }), {
    maxLength: 2,
  }),
  keywords: fc.array(text, { maxLength: 3 }),
  dependencies: requirements,
  "optional-dependencies": fc.dictionary(fc.constantFrom("a-b", "c"), requirements),
  urls: fc.dictionary(text, fc.constant("https://x.test/"), { maxKeys: 2 }),
  "entry-points": fc.dictionary(fc.constant("a.b"), fc.constant({ "c.d": "e:f" })),
};

/** What a dynamic field extends (PEP 808), in a spelling that is not ours. */
const STATIC_PARTS = {
  keywords: ["keywords = [", "  'one, two',  # two of them", "]"],
  dependencies: ["dependencies = [", "\t'Z  >= 1' ,", "]"],
  "optional-dependencies": ["optional-dependencies.A_B = [", "  'y',", "]"],
};

test("freezing keeps the metadata, and every line but those that named a source", async (t) => {
  const layout = fc.record({
    values: fc.record(VALUES, { requiredKeys: ["version"] }),
    extended: fc.subarray(Object.keys(STATIC_PARTS)),
    order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
    gap: fc.constantFrom([], [""], ["", "# between  "]),
    isListOpen: fc.boolean(),
    newline: fc.constantFrom("\n", "\r\n"),
    mark: fc.constantFrom("", "\ufeff"),
  });
  const property = fc.asyncProperty(layout, async (given) => {
    const { values, extended, order, gap, isListOpen, newline, mark } = given;
    const fields = Object.keys(values).map((field) => `"${field}"`);
    const going = [
      ...(isListOpen
        ? ["dynamic = [", ...fields.map((field) => `  ${field},`), "] "]
        : [`dynamic=[${fields.join(",")}]`]),
    ];
    const sources = Object.keys(values).map(
      (key) => `${key} = { data = "v.json", key = "${key}" }`,
    );
    const sections = [
      [
        "[ project ]  # ours",
        "  'name' = 'demo'",
        ...going,
        ...extended.flatMap((key) => STATIC_PARTS[key]),
      ],
      ["[tool.dynameta.dynamic]", "# the sources", ...sources],
      ["[tool.other]", "text = '''", "[project]", "version = 0", "'''", "a.b = { c = 1_000 }"],
      ["[build-system]", "requires = []", "build-backend = 'dynameta'  # last"],
    ];
    const lines = ["# first", ...order.flatMap((index) => [...sections[index], ...gap])];
    const root = writeFiles(scratchDirectory(), {
      "pyproject.toml": mark + lines.map((line) => line + newline).join(""),
      "v.json": JSON.stringify(values),
    });
    const before = await resolveDemo(root);
    t.deepEqual(await freeze(root, { onWarning() {} }), ["pyproject.toml"]);
    writeFiles(root, { "v.json": "{}" });
    t.is((await resolveDemo(root)).metadata, before.metadata);

    const frozen = read(root, "pyproject.toml");
    t.true(frozen.startsWith(`${mark}# first${newline}`));
    t.false(frozen.replaceAll(newline, "").includes("\n"));
    const gone = new Set([...going, ...sources, "[tool.dynameta.dynamic]", ""]);
    const left = frozen.slice(mark.length).split(newline);
    let at = -1;
    for (const line of lines.filter((each) => !gone.has(each))) {
      at = left.indexOf(line, at + 1);
      t.not(at, -1, `${line} is gone from\n${frozen}`);
    }
    t.deepEqual(await freeze(root, { onWarning() {} }), []);
  });
  await fc.assert(property, { seed: 14, numRuns: 60 });
});

test("the manual's example: `--diff` shows what the command then does", (t) => {
  const { "change.diff": diff, ...files } = docExample("freeze.md", "freeze");
  const root = writeFiles(scratchDirectory(), { ...files, "python/demo/__init__.py": "" });
  commitAll(root, "v2.5.0");
  const shown = dynameta(["freeze", "--diff", root]).stdout;
  t.true(shown.replace(/^ $/gm, "").startsWith(diff), shown);
  t.is(git(root, "status", "--porcelain"), "");

  t.regex(dynameta(["freeze"], { cwd: root }).stderr, /Froze demo 2\.5\.0 \(pyproject\.toml\)/);
  t.regex(dynameta(["freeze"], { cwd: root }).stderr, /Unchanged/);
  writeFiles(root, { "../change.diff": shown });
  git(root, "apply", "--reverse", "../change.diff");
  t.is(git(root, "status", "--porcelain"), "");
});

const backend = (name, rest) =>
  `[build-system]\nrequires = []\nbuild-backend = "${name}"\n${rest}\n`;
const DYNAMIC = '[project]\nname = "demo"\ndynamic = ["version", "readme", "dependencies"]\n';
const OURS = `${DYNAMIC}[tool.dynameta.dynamic]
version = { git = true, version-file = "demo/_version.py" }
readme = { file = "README.md" }
dependencies = { file = "requirements.txt" }`;

const OTHER_BACKENDS = {
  "setuptools with setuptools-scm": {
    "pyproject.toml": backend(
      "setuptools.build_meta",
      `${DYNAMIC}[tool.setuptools.dynamic]
readme = { file = "README.md", content-type = "text/markdown" }
dependencies = { file = "requirements.txt" }
[tool.setuptools_scm]\nversion_file = "demo/_version.py"`,
    ),
  },
  "setuptools without [project]": {
    "pyproject.toml": backend("setuptools.build_meta", ""),
    "setup.cfg": `[metadata]\nname = demo\nversion = attr: demo._version.version\nlicense = Ours
license_files = TERMS\nlong_description = file: README.md\nlong_description_content_type = text/markdown
[options]\npackages = demo\ninstall_requires = idna>=3`,
    "demo/_version.py": 'version = "2.5.0"',
    TERMS: "terms",
  },
  hatchling: { "pyproject.toml": backend("hatchling.build", OURS) },
  "hatchling with its own source": {
    "pyproject.toml": backend(
      "hatchling.build",
      `[project]\nname = "demo"\ndynamic = ["version"]\nreadme = "README.md"
dependencies = ["idna>=3"]\n[tool.hatch.version]\npath = "demo/_version.py"`,
    ),
    "demo/_version.py": '__version__ = "2.5.0"',
    ".gitignore": "",
  },
  "pdm-backend": {
    "pyproject.toml": backend(
      "pdm.backend",
      `[project]\nname = "demo"\ndynamic = ["version"]\nreadme = "README.md"
dependencies = ["idna>=3"]\n[tool.pdm.version]\nsource = "scm"\nwrite_to = "demo/_version.py"`,
    ),
  },
  "poetry-core": { "pyproject.toml": backend("poetry.core.masonry.api", OURS) },
  "poetry-core without [project]": {
    "pyproject.toml": backend(
      "poetry.core.masonry.api",
      `[tool.poetry]\nname = "demo"\nversion = "2.5.0"\nreadme = "README.md"
authors = ["Ann <ann@example.org>"]\n[tool.poetry.dependencies]\npython = "^3.9"\nidna = ">=3"`,
    ),
    "demo/_version.py": "",
    ".gitignore": "",
  },
};

for (const [name, files] of Object.entries(OTHER_BACKENDS)) {
  test(`${name} builds the frozen project, with its version file`, async (t) => {
    const root = writeFiles(scratchDirectory(), {
      ".gitignore": "_version.py\n",
      "demo/__init__.py": "",
      "README.md": "# Demo\n",
      "requirements.txt": "idna>=3\n",
      ...files,
    });
    commitAll(root, "v2.5.0");
    await freeze(root);
    t.notRegex(read(root, "pyproject.toml"), /^dynamic|# Demo/m);
    git(root, "tag", "--delete", "v2.5.0");

    const out = scratchDirectory("dist");
    const [, module] = /build-backend = "(.*)"/.exec(files["pyproject.toml"]);
    const code = `import sys, ${module} as backend; backend.build_wheel(sys.argv[1])`;
    succeed(tool("python"), ["-c", code, out], { cwd: root });
    const { files: packed, metadata } = readWheel(join(out, readdirSync(out)[0]));
    t.like(metadata, { version: "2.5.0", description: "# Demo", requires_dist: ["idna>=3"] });
    t.true(packed.includes("demo/_version.py"));
    t.is(metadata.author_email, /ann@example\.org/.exec(files["pyproject.toml"])?.[0]);
    t.deepEqual(await freeze(root), []);
  });
}

test("a field that may differ between wheels is frozen with a warning", async (t) => {
  const root = makeProject({
    dynamic: ["dependencies"],
    sources: 'dependencies = { provider = "./here.mjs" }',
    files: { "here.mjs": 'export default { perWheel: true, resolve: () => ["a"] };' },
  });
  t.regex(await refusalOf(() => freeze(root)), /`dependencies` may differ between wheels/);
  await freeze(root, { onWarning() {} });
  t.regex(read(root, "pyproject.toml"), /^dependencies = \["a"\]$/m);
});

test("if a later file cannot be edited, an earlier one is not changed either", async (t) => {
  const root = makeProject({
    dynamic: ["version"],
    sources: 'version = { value = "2.0" }',
    files: { "Cargo.toml": cargoToml("demo"), "src/main.rs": "", "Cargo.lock": "<<<<<<< HEAD" },
  });
  const contents = () => filesBelow(root).map((path) => [path, read(root, path)]);
  const before = contents();
  t.regex(await refusalOf(() => freeze(root, { cargo: true })), /invalid TOML.*Cargo\.lock:1/s);
  t.deepEqual(contents(), before);
});

test("`--cargo` needs a crate", async (t) => {
  t.regex(await refusalOf(() => freeze(makeProject(), { cargo: true })), /needs a crate/);
});

test("`--ask-backend` freezes a value that only the backend can give", (t) => {
  const root = writeFiles(scratchDirectory(), {
    "pyproject.toml": backend(
      "own",
      'backend-path = ["."]\n[project]\nname = "demo"\ndynamic = ["version"]',
    ),
    "own.py": `import pathlib
def prepare_metadata_for_build_wheel(directory, config_settings=None):
    info = pathlib.Path(directory, "demo.dist-info")
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\\nName: demo\\nVersion: 4.2\\n")
    return info.name`,
  });
  const env = { PATH: `${dirname(tool("uv"))}:${process.env.PATH}` };
  t.regex(dynameta(["freeze", root], { env }).stderr, /pass --ask-backend/);
  t.regex(dynameta(["freeze", "--ask-backend", root], { env }).stderr, /Froze demo 4\.2/);
  t.regex(read(root, "pyproject.toml"), /^version = "4\.2"$/m);
});
