// Where a backend departs from the standard, the export says what that backend would publish.
import { readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import test from "ava";
import { readEntryPoints } from "../../backend/inspect/entry-points.ts";
import { compareMetadata } from "../support/metadata.ts";
import { succeed } from "../support/packages.ts";
import { scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";
import { resolveDemo } from "../support/resolve.ts";
import { tagged } from "./version-plugins/checkouts.ts";

const TREE = {
  "demo/__init__.py": '"""A demo."""\n__version__ = "2.5"\n',
  "README.md": "# Demo\n",
  LICENSE: "Terms\n",
  NOTICE: "Notice\n",
  "docs/terms.txt": "Other terms\n",
  ".gitignore": "*.egg-info\n",
};

/** The `.dist-info` that the backend itself writes. Without one, that is pip's default. */
function publishedBy(backend, root) {
  const out = scratchDirectory("out");
  const env = { PATH: [dirname(tool("python")), process.env.PATH].join(delimiter) };
  if (backend === "uv_build") {
    succeed(tool("uv"), ["build-backend", "prepare-metadata-for-build-wheel", out], { cwd: root });
  } else {
    const hook = backend ?? "setuptools.build_meta";
    const code = `import sys, ${hook} as backend; backend.prepare_metadata_for_build_wheel(sys.argv[1])`;
    succeed(tool("python"), ["-B", "-c", code, out], { cwd: root, env });
  }
  const info = join(
    out,
    readdirSync(out).find((name) => name.endsWith(".dist-info")),
  );
  const read = (name) =>
    readdirSync(info).includes(name) ? readFileSync(join(info, name), "utf8") : "";
  return {
    metadata: read("METADATA"),
    entryPoints: readEntryPoints({ file: "entry_points.txt", text: read("entry_points.txt") }),
  };
}

/** Makes a test for each shape: the rest of pyproject.toml, and other files. */
function compareWith(backend, requirement, shapes) {
  const system =
    backend && `[build-system]\nrequires = ["${requirement}"]\nbuild-backend = "${backend}"`;
  for (const [name, [toml, files]] of Object.entries(shapes)) {
    test(`${requirement}: ${name}`, async (t) => {
      const root = tagged({ ...TREE, "pyproject.toml": `${system ?? ""}\n${toml}`, ...files });
      const { metadata, project } = await resolveDemo(root);
      const published = publishedBy(backend, root);
      const [differences] = compareMetadata([{ published: published.metadata, ours: metadata }]);
      t.deepEqual(
        differences.filter(({ spelling }) => !spelling),
        [],
      );
      for (const field of ["scripts", "gui-scripts", "entry-points"]) {
        t.deepEqual(project[field] ?? {}, published.entryPoints[field] ?? {}, field);
      }
    });
  }
}

const PROJECT = '[project]\nname = "demo"\nversion = "1"\n';
const OTHER_LICENSE = `${PROJECT}license.file = "docs/terms.txt"\n`;
const TWO_LINES = `${PROJECT}description = """One,\ntwo"""\n`;

const script = (args) => ({
  "setup.py": `from setuptools import setup\nsetup(packages=["demo"], ${args})\n`,
});
const cfg = (lines) => ({
  "setup.cfg": `[options]\npackages = demo\n[metadata]\nname = demo\nversion = 3\n${lines}`,
});

const POETRY_TABLE = `[tool.poetry]
description = "From Poetry"
license = "apache license 2.0"
authors = ["A <a@example.org>", "B <b@example.org>"]
keywords = ["k"]
readme = "README.md"
repository = "https://example.org/git"
scripts.demo = "demo:main"
plugins."demo.plugins".one = "demo:one"
plugins.gui_scripts.window = "demo:window"
`;
const POETRY_REQUIREMENTS = `[tool.poetry.dependencies]
python = ">=3.10,!=3.11.1"
alpha = "^1"
beta = { version = "~2.1", optional = true }
gamma = "*"
[tool.poetry.extras]
more = ["beta", "gamma"]
`;

compareWith("setuptools.build_meta", "setuptools", {
  "a licence file of another name": [OTHER_LICENSE, script("")],
  "a licence pattern that matches nothing": [
    `${PROJECT}license-files = ["LICENSE", "vendor/*"]`,
    script(""),
  ],
  "a description of two lines": [TWO_LINES, script("")],
  "platforms in its table": [`${PROJECT}[tool.setuptools]\nplatforms = ["any"]`, script("")],
  "a tag beside a static version": [PROJECT, cfg("[egg_info]\ntag_build = dev")],
  "a version in setup.cfg beside setuptools-scm": ["[tool.setuptools_scm]", cfg("")],
  "options in the wrong section": ["", cfg("python_requires = >=3.9\nplatform = a, b")],
});

compareWith(undefined, "no backend", {
  "headers that have no field": [
    "",
    script('name="demo", version="1", platforms="a, b", requires=["x"], provides=["demo"]'),
  ],
  "`license_files` as a string": ["", script('name="demo", version="1", license_files="LICENSE"')],
  "Poetry's table beside setup.py": [
    POETRY_TABLE + POETRY_REQUIREMENTS,
    script('name="demo", version="1"'),
  ],
  "a `url` beside [project]": [
    `${PROJECT}urls.Source = "https://example.org"`,
    script('url="https://example.org"'),
  ],
});

compareWith("poetry.core.masonry.api", "poetry-core", {
  "a static table": [
    `${PROJECT}requires-python = ">=3.12"
    license.text = "bsd-3-clause"
    authors = [{ name = "A", email = "a@example.org" }, { name = "B" }]
    urls = { homepage = "https://example.org", changes = "https://example.org/changes" }`,
  ],
  "its own table, though nothing is dynamic": [PROJECT + POETRY_TABLE + POETRY_REQUIREMENTS],
  "static classifiers": [
    `${PROJECT}classifiers = ["Typing :: Typed"]\ndynamic = ["classifiers"]\n${POETRY_TABLE}`,
  ],
  "static dependencies": [
    `${PROJECT}dependencies = ["delta"]\ndynamic = ["optional-dependencies"]\n${POETRY_REQUIREMENTS}`,
  ],
  "static extras": [`${PROJECT}optional-dependencies.x = ["delta"]\n${POETRY_REQUIREMENTS}`],
  "static extras and dynamic dependencies": [
    `${PROJECT}optional-dependencies.x = ["delta"]\ndynamic = ["dependencies"]\n${POETRY_REQUIREMENTS}`,
  ],
  "scripts among the plugins": [
    `${POETRY_TABLE}name = "demo"\nversion = "1"\nplugins.console_scripts.other = "demo:other"`,
  ],
  "a version that is not declared": ['[project]\nname = "demo"\n[tool.poetry]\nversion = "4"'],
});

const DYNAMIC_VERSION =
  '[tool.hatch.version]\nsource = "vcs"\n[project]\nname = "demo"\ndynamic = ["version"]\n';

compareWith("hatchling.build", "hatchling", {
  "a licence file of another name": [OTHER_LICENSE],
  "a licence table beside `license-files`": [`${OTHER_LICENSE}license-files = ["NOTICE"]`],
  "a description of two lines": [TWO_LINES],
  "an own extra under a marker": [
    `${PROJECT}optional-dependencies = { a = ["x"], b = ["demo[a]; os_name == 'nt'"] }`,
  ],
  "a hook that replaces a static field": [
    `${DYNAMIC_VERSION}urls.Old = "https://example.org"
    [tool.hatch.metadata.hooks.vcs]
    urls.New = "https://example.org/{commit_hash}"`,
  ],
});

compareWith("flit_core.buildapi", "flit_core<4", {
  "[tool.flit.metadata]": [
    `[tool.flit.metadata]
    module = "demo"
    dist-name = "demo-dist"
    author = "A & B"
    author-email = "a@example.org"
    home-page = "https://example.org"
    description-file = "README.md"
    license = "BSD"
    keywords = "a b,c"
    requires = ["alpha (>=1)"]
    dev-requires = ["beta"]
    requires-extra.test = ["gamma; os_name == 'nt'"]
    urls.Docs = "https://example.org/docs"
    [tool.flit.scripts]
    demo = "demo:main"
    [tool.flit.entrypoints.demo.plugins]
    one = "demo:one"`,
  ],
});

compareWith("pdm.backend", "pdm-backend", { "no licence file is named": [OTHER_LICENSE] });

compareWith("uv_build", "uv_build", {
  "no licence file is named": [`${PROJECT}[tool.uv.build-backend]\nmodule-root = ""`],
});

compareWith("maturin", "maturin", {
  "the crate's home page": [
    `${PROJECT}[tool.maturin]\nbindings = "bin"`,
    {
      "Cargo.toml":
        '[package]\nname = "demo"\nversion = "0.1.0"\nhomepage = "https://example.org"\n[workspace]',
      "src/main.rs": "fn main() {}",
    },
  ],
});
