import { mkdirSync, readdirSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { ancestorsOf, statIfExists } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import { runProgram } from "../../core/process/run.ts";
import { archiveName, isValidName } from "../../core/standards/names.ts";
import { githubWorkflow } from "../ci/github.ts";
import { planRelease } from "../ci/release.ts";
import { withTemporarySibling, writeError } from "../cleanup.ts";
import type { BuildRequest } from "../request.ts";
import { createRepository, gitSource, type Repository, readRepository } from "./repository.ts";
import { addCacheKeys, addGitVersion, ourRequirement, REQUIRES_PYTHON } from "./tables.ts";
import {
  type Names,
  TEMPLATES,
  type Template,
  type TemplateBindings,
  testOf,
} from "./templates.ts";
import { originSteps, workflowStep } from "./to-do.ts";

export interface NewOptions {
  /** By default, the directory's. */
  readonly name: string | undefined;
  readonly bindings: TemplateBindings;
  readonly isMixed: boolean;
  /** The URL that dynameta is installed from. */
  readonly origin: string | undefined;
}

/** Cargo's own folders, which no executable may be named after, and what the templates import. */
const TAKEN_NAMES = /^(build|deps|examples|incremental|std|core|pyo3|uniffi|cffi|pytest|dynameta)$/;

const IS_PYTHONS_OWN = `import keyword, sys
name = sys.argv[1]
print(keyword.iskeyword(name) or name in ["test", *getattr(sys, "stdlib_module_names", ())])`;

const GITIGNORE = [
  "/target/",
  "/dist/",
  ".venv/",
  "__pycache__/",
  "*.so",
  "*.pyd",
  "*.dylib",
  "*.dll",
];

/** Makes a project at `request.path`, whole or not at all. Returns what is left to do. */
export async function createProject(request: BuildRequest, options: NewOptions): Promise<string[]> {
  const destination = resolve(request.path);
  const stats = statIfExists(destination);
  if (stats !== undefined && !(stats.isDirectory() && readdirSync(destination).length === 0)) {
    throw new DynametaError(`${quote(request.path)} exists already`, {
      help: "choose another name, or run `dynameta init` on a crate or a project that is there",
    });
  }
  const name = options.name ?? basename(destination);
  const existing = ancestorsOf(destination).find((each) => statIfExists(each)?.isDirectory());
  const place = { directory: realpathSync(existing ?? "."), environment: request.environment };
  await checkName(name, place);
  const repository = await readRepository(place);
  const files = filesOf(name, options, repository, isBelowWorkspace(destination));
  try {
    mkdirSync(dirname(destination), { recursive: true });
    await withTemporarySibling(destination, async (directory) => {
      writeAll(directory, files);
      // In a repository that exists, workflows belong at its top, which is not ours to write to.
      if (repository.top === undefined) {
        await createRepository({ ...place, directory });
        const release = await planRelease({ ...request, path: directory, onWarning: () => {} });
        writeAll(directory, { ".github/workflows/release.yml": githubWorkflow(release) });
      }
      moveInto(directory, destination);
    });
  } catch (error) {
    throw writeError(error, destination);
  }
  const hasWorkflow = repository.top === undefined;
  return [
    ...originSteps(options.origin, hasWorkflow),
    ...(hasWorkflow ? [] : [workflowStep(request.path)]),
  ];
}

async function checkName(name: string, place: Place): Promise<void> {
  const module = archiveName(name);
  const help = "choose another name, or give one with `--name`";
  if (!isValidName(name) || /^\d/.test(name)) {
    throw new DynametaError(`${quote(name)} cannot name both a Python package and a crate`, {
      notes: [
        "a name starts with a letter, and has ASCII letters and digits, joined by `-` or `_`",
      ],
      help,
    });
  }
  const python = findProgram("python3", place) ?? findProgram("python", place);
  const args = ["-I", "-c", IS_PYTHONS_OWN, module];
  const answer =
    python === undefined
      ? undefined
      : await runProgram(python, args, { cwd: place.directory, env: place.environment });
  if (TAKEN_NAMES.test(module) || answer?.stdout.startsWith("True")) {
    throw new DynametaError(`${quote(module)} already has a meaning in Python or Rust`, { help });
  }
}

function isBelowWorkspace(directory: string): boolean {
  return ancestorsOf(directory)
    .map((each) => join(each, "Cargo.toml"))
    .some((file) => statIfExists(file)?.isFile() && /^\s*\[workspace\b/m.test(readTextFile(file)));
}

function filesOf(
  name: string,
  options: NewOptions,
  repository: Repository,
  standsApart: boolean,
): Record<string, string | undefined> {
  const { bindings, isMixed } = options;
  const module = archiveName(name);
  const names = { crate: name.toLowerCase().replaceAll(".", "-"), module, isMixed };
  const template = TEMPLATES[bindings](names);
  const isLibrary = bindings !== "bin";
  const manifest = [
    `[package]\nname = "${names.crate}"`,
    "# Used until the first tag. After it, the version comes from git.",
    'version = "0.1.0"\nedition = "2024"\npublish = false',
    ...(isLibrary ? [`\n[lib]\nname = "${module}"\ncrate-type = ["cdylib"]`] : []),
    "\n[dependencies]",
    ...(template.cargoDependency ? [template.cargoDependency] : []),
    ...(standsApart ? ["\n# Remove this table to join the workspace above.\n[workspace]"] : []),
  ];
  // An editable install writes the generated package of cffi or uniffi there.
  const generated = isMixed && isLibrary && bindings !== "pyo3" ? [`/python/${module}/_core/`] : [];
  return {
    "pyproject.toml": pyprojectOf(name, names, template, options, repository),
    "Cargo.toml": `${manifest.join("\n")}\n`,
    "README.md": `# ${name}\n\nBuild it and run its tests with \`uv run pytest\`.\n`,
    ".gitignore": `${[...GITIGNORE, ...generated].join("\n")}\n`,
    [isLibrary ? "src/lib.rs" : "src/main.rs"]: template.rust,
    [`tests/test_${module}.py`]: testOf(template, names),
    [isMixed ? `python/${module}/_core.pyi` : `${module}.pyi`]: template.stub,
    ...(isMixed && {
      [`python/${module}/__init__.py`]: template.package,
      [`python/${module}/py.typed`]: "",
    }),
  };
}

function pyprojectOf(
  name: string,
  { module, isMixed }: Names,
  { buildRequirement, dependency }: Template,
  { bindings, origin }: NewOptions,
  repository: Repository,
): string {
  const { author, url } = repository;
  const pyproject = new TomlEditor("", "pyproject.toml");
  pyproject.set(["build-system"], {
    requires: [ourRequirement(origin), ...(buildRequirement ? [buildRequirement] : [])],
    "build-backend": "dynameta",
  });
  pyproject.set(["project"], { name, dynamic: ["version"], readme: "README.md" });
  pyproject.set(["project", "requires-python"], REQUIRES_PYTHON);
  if (author) pyproject.set(["project", "authors"], [author], { inline: true });
  pyproject.set(["project", "dependencies"], dependency ? [dependency] : []);
  if (url) pyproject.set(["project", "urls"], { Repository: url });
  pyproject.set(["dependency-groups"], { dev: ["pytest"] });
  pyproject.set(["tool", "dynameta"], {
    bindings,
    ...(isMixed && { "python-source": "python" }),
    ...(isMixed && { "module-name": bindings === "bin" ? module : `${module}._core` }),
  });
  addGitVersion(pyproject, gitSource(repository, name, false));
  addCacheKeys(pyproject);
  return pyproject.text;
}

function writeAll(root: string, files: Readonly<Record<string, string | undefined>>): void {
  for (const [path, text] of Object.entries(files)) {
    if (text === undefined) continue;
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
}

/** An empty directory that exists is kept, since a shell may stand in it. */
function moveInto(source: string, destination: string): void {
  const names = statIfExists(destination) ? readdirSync(source) : [""];
  for (const name of names) renameSync(join(source, name), join(destination, name));
}
