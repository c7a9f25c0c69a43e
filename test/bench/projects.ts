// The projects that are measured. Copies for different backends differ in `[build-system]`, and in
// the tables that a backend needs in order to give the same result.

import { readFileSync } from "node:fs";
import { succeed } from "../support/packages.ts";
import { commitAll, scratchDirectory, writeFiles } from "../support/project.ts";
import { BACKENDS } from "./contenders.ts";

export const VERSION = "1.4.2";
export const SUMMARY = "A project to measure";
export const REQUIREMENTS = [
  "attrs>=23.1",
  "numpy<3,>=1.26",
  'pywin32>=306; sys_platform == "win32"',
];

const TEXT_FILES = {
  "README.md": `# Demo\n\n${"A paragraph about the project, of an ordinary length.\n\n".repeat(80)}`,
  "requirements.txt": `# What it runs with\n${REQUIREMENTS.join("\n")}\n`,
  ".gitignore": "target/\nbuild/\n*.egg-info/\n",
};

function pyproject(backend, name, rest) {
  const { module, requires } = BACKENDS[backend];
  return `[build-system]
requires = ${JSON.stringify(requires)}
build-backend = "${module}"

[project]
name = "${name}"
requires-python = ">=3.9"
readme = "README.md"
${rest}
`;
}

function repository(files, prepare = (_root) => {}) {
  const root = writeFiles(scratchDirectory(), files);
  prepare(root);
  commitAll(root, `v${VERSION}`);
  return root;
}

/** Version, summary and dependencies, each from a file. */
export function fileProject(root, name) {
  const rest = `dynamic = ["version", "description", "dependencies"]
[tool.dynameta.dynamic]
version = { file = "version.txt" }
description = { file = "summary.txt" }
dependencies = { file = "requirements.txt" }`;
  return writeFiles(root, {
    ...TEXT_FILES,
    "pyproject.toml": pyproject("dynameta", name, rest),
    "version.txt": `${VERSION}\n`,
    "summary.txt": `${SUMMARY}\n`,
  });
}

/** The version from git, and the summary from a Python module. */
export function gitAndAttrProject() {
  const rest = `dynamic = ["version", "description", "dependencies"]
[tool.dynameta.dynamic]
version = { git = true }
description = { attr = "demo.SUMMARY" }
dependencies = { file = "requirements.txt" }`;
  return repository({
    ...TEXT_FILES,
    "pyproject.toml": pyproject("dynameta", "demo", rest),
    "demo/__init__.py": `"""Demo."""\n\nimport os\n\nSUMMARY = "${SUMMARY}"\n\n${pythonModule(0)}`,
  });
}

const GIT_TABLES = {
  dynameta: `[tool.dynameta.dynamic]
version = { git = true }
dependencies = { file = "requirements.txt" }`,
  "setuptools-scm": `[tool.setuptools_scm]
[tool.setuptools.dynamic]
dependencies = { file = "requirements.txt" }`,
  "hatch-vcs": `[tool.hatch.version]
source = "vcs"`,
};

/** The version from git, and dependencies from a file; but hatchling is spared reading that. */
export function gitProject(backend) {
  const fields =
    backend === "hatch-vcs"
      ? `dynamic = ["version"]\ndependencies = ${JSON.stringify(REQUIREMENTS)}`
      : 'dynamic = ["version", "dependencies"]';
  const rest = `description = "${SUMMARY}"\n${fields}\n${GIT_TABLES[backend]}`;
  return repository({
    ...TEXT_FILES,
    "pyproject.toml": pyproject(backend, "demo", rest),
    "demo/__init__.py": pythonModule(0),
  });
}

function crateManifest(name, rest = "") {
  return `[package]\nname = "${name}"\nversion = "${VERSION}"\nedition = "2021"\n${rest}\n`;
}

function extensionFiles(backend, name, { dependencies = "", answer = "index" } = {}) {
  const tables =
    backend === "setuptools-rust"
      ? `version = "${VERSION}"
[tool.setuptools.packages.find]
where = ["python"]
[[tool.setuptools-rust.ext-modules]]
target = "${name}._${name}"`
      : `dynamic = ["version"]
[tool.maturin]
python-source = "python"
module-name = "${name}._${name}"`;
  const rest = `description = "${SUMMARY}"\ndependencies = ${JSON.stringify(REQUIREMENTS)}\n${tables}`;
  const library = `[lib]\nname = "_${name}"\ncrate-type = ["cdylib"]`;
  return {
    ...TEXT_FILES,
    "pyproject.toml": pyproject(backend, name, rest),
    "Cargo.toml": crateManifest(name, `${library}\n[dependencies]\npyo3 = "0.30"\n${dependencies}`),
    "src/lib.rs": `#[pyo3::pymodule]
mod _${name} {
    #[pyo3::pyfunction]
    fn answer(index: usize) -> usize {
        ${answer}
    }
}
`,
    [`python/${name}/__init__.py`]: `from ._${name} import answer\n`,
  };
}

function lock(root) {
  succeed("cargo", ["generate-lockfile"], { cwd: root });
}

export function pyo3Project(backend) {
  return repository(extensionFiles(backend, "small"), lock);
}

/** The library carries 100 MB of real machine code, Node's own, so that it compresses like one. */
export function largeLibraryProject(backend) {
  const answer =
    'static CODE: &[u8] = include_bytes!("../code.bin");\n        CODE[index] as usize';
  const files = extensionFiles(backend, "large", { answer });
  const root = repository({ ...files, ".gitignore": "code.bin\n" }, lock);
  return writeFiles(root, { "code.bin": Buffer.alloc(100e6, readFileSync(process.execPath)) });
}

export function manyFilesProject(backend) {
  const files = extensionFiles(backend, "many");
  for (let index = 0; index < 5000; index++) {
    const name = index < 100 ? "__init__" : `module${index}`;
    files[`python/many/part${index % 100}/${name}.py`] = pythonModule(index);
  }
  return repository(files, lock);
}

/** The extension at the root of a workspace, and a chain of four path dependencies. */
export function workspaceProject(backend) {
  const dependencies = 'part1 = { path = "crates/part1" }\n[workspace]\nmembers = ["crates/*"]';
  const files = extensionFiles(backend, "spread", { dependencies });
  for (let part = 1; part <= 4; part++) {
    const next = `[dependencies]\npart${part + 1} = { path = "../part${part + 1}" }`;
    const modules = Array.from({ length: 20 }, (_, index) => `m${index}`);
    files[`crates/part${part}/Cargo.toml`] = crateManifest(`part${part}`, part < 4 ? next : "");
    files[`crates/part${part}/src/lib.rs`] = modules.map((name) => `pub mod ${name};\n`).join("");
    for (const [index, name] of modules.entries()) {
      files[`crates/part${part}/src/${name}.rs`] = rustModule(part * 100 + index);
    }
  }
  return repository(files, lock);
}

/** Names and numbers that differ from one function and file to the next. */
function functions(seed, write) {
  const number = (index) => Math.imul(seed * 64 + index + 1, 2654435761) >>> 8;
  const count = 5 + (seed % 40);
  return Array.from({ length: count }, (_, index) =>
    write(`f_${number(index).toString(36)}`, number(index) % 9973),
  ).join("\n");
}

function pythonModule(seed) {
  return functions(
    seed,
    (name, number) => `def ${name}(items, limit=${number}):
    """Keeps the items below the limit, for ${name}."""
    return [item for item in items if item < limit]

`,
  );
}

function rustModule(seed) {
  return functions(
    seed,
    (name, number) => `/// Counts the items below ${number}.
pub fn ${name}(items: &[u32]) -> usize {
    items.iter().filter(|item| **item < ${number}).count()
}
`,
  );
}

/** The PyO3 project, with its version from git where the backend can do that. */
export function taggedProject(backend) {
  const files = extensionFiles(backend, "tagged");
  if (backend === "dynameta") {
    files["pyproject.toml"] +=
      '[tool.dynameta]\ncrate-version = "project"\ndynamic.version = { git = true }\n';
  }
  return repository(files, lock);
}

export function manyModulesProject(backend) {
  const files = extensionFiles(backend, "wide");
  for (let index = 1; index < 500; index++) {
    files["src/lib.rs"] += `pub mod m${index};\n`;
    files[`src/m${index}.rs`] = `pub const NUMBER: u32 = ${index};\n`;
  }
  return repository(files, lock);
}
