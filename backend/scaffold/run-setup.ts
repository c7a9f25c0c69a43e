/**
 * `init --run-setup`. The run gives a setup.py of literals, which our usual reader then reads. Only
 * what it cannot tell from the real script is written down: the rest keeps following its files.
 */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { TextKind } from "../../core/files/decode.ts";
import { attempt, relativePosix } from "../../core/files/paths.ts";
import { ProjectFiles } from "../../core/files/project-files.ts";
import { TomlDocument } from "../../core/files/toml.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import { lastLines, runProgram } from "../../core/process/run.ts";
import { FIELDS, type Field, isTableField } from "../../core/project/fields.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { Survey } from "../../core/resolve/survey.ts";
import { surveyProject } from "../../dialects/resolve.ts";
import { type Declared, readDeclared } from "../../dialects/setuptools/file-settings.ts";
import { openedSetuptools } from "../../dialects/setuptools/project.ts";
import { RUST_CLASSES } from "../../dialects/setuptools-rust/setup-py.ts";
import { setuptoolsRustTable } from "../../dialects/setuptools-rust/table.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import { findInterpreter } from "../platform/interpreter.ts";
import type { BuildRequest } from "../request.ts";
import { dropDynamic } from "./switch.ts";

const INTERCEPT = new URL("./intercept_setup.py", import.meta.url);

const REVIEW =
  "Review pyproject.toml: the conditions in setup.py were settled for this machine, this Python and these variables. Say what varies with markers or [[tool.dynameta.overrides]].";

/** What intercept_setup.py reports. */
interface Report {
  readonly script: string;
  readonly dropped: readonly string[];
  readonly manifests: readonly string[];
}

/** The project as it is read, and as it was run. */
interface Views {
  readonly read: OpenedProject;
  readonly run: OpenedProject;
}

/** Returns what is left to do. */
export async function writeSetupTables(
  opened: OpenedProject,
  pyproject: TomlEditor,
  request: BuildRequest,
  python: string | undefined,
): Promise<string[]> {
  const report = await runSetup(opened, request, python);
  const document = () => new TomlDocument(pyproject.document.text, pyproject.document.file);
  const files = new (class extends ProjectFiles {
    override readText(path: string, kind?: TextKind): string {
      const isScript = this.absolute(path) === this.absolute("setup.py");
      return isScript ? report.script : opened.files.readText(path, kind);
    }
  })(opened.root);
  const views = {
    read: { ...opened, pyproject: document() },
    run: { ...opened, pyproject: document(), files },
  };
  const steps = await writeMetadata(views, pyproject, report, request);
  await writeFileSettings(views, pyproject);
  await writeExtensions(views, pyproject);
  return [
    ...(pyproject.document.text === views.read.pyproject.text ? [] : [REVIEW]),
    ...steps,
    ...report.dropped.map(
      (keyword) => `${quote(keyword)} of setup() holds code, and was not carried over.`,
    ),
  ];
}

async function runSetup(
  { root, files }: OpenedProject,
  { environment, onStatus }: BuildRequest,
  name: string | undefined,
): Promise<Report> {
  if (!files.exists("setup.py")) {
    throw new DynametaError("there is no setup.py to run", { help: "leave out `--run-setup`" });
  }
  const { executable } = await findInterpreter({ directory: process.cwd(), environment, name });
  onStatus("Running", `setup.py with ${executable}`);
  const parameters = JSON.stringify([
    RUST_CLASSES.RustExtension.parameters,
    RUST_CLASSES.RustBin.parameters,
  ]);
  return withTemporaryDirectory(async (directory) => {
    const file = join(directory, "report.json");
    const args = ["-B", fileURLToPath(INTERCEPT), file, parameters];
    const { stderr } = await runProgram(executable, args, { cwd: root, env: environment });
    const report = attempt(() => readFileSync(file, "utf8"));
    if (report !== undefined) return JSON.parse(report) as Report;
    throw new DynametaError("setup.py did not get as far as `setup()`", {
      location: { file: files.absolute("setup.py") },
      notes: lastLines(stderr),
      help: "install setuptools and what the script imports, or name a Python that has them with `-i`",
    });
  });
}

async function writeMetadata(
  views: Views,
  pyproject: TomlEditor,
  { manifests }: Report,
  { environment }: BuildRequest,
): Promise<string[]> {
  const read = await surveyProject(views.read, { environment });
  const run = await surveyProject(views.run, { environment });
  const computed = FIELDS.filter((field) => !read.fields.has(field) && run.fields.has(field));
  if (computed.length === 0) return [];
  if (pyproject.get("project") === undefined) {
    if (run.project.name === undefined) throw run.errors[0];
    const dynamic = FIELDS.filter(
      (field) => !["name", "license-files"].includes(field) && givenValue(run, field) !== undefined,
    );
    pyproject.set(["project"], { name: run.project.name, dynamic });
  }
  const { version } = run.project;
  const manifest = manifests.find(
    (file) => attempt(() => views.read.files.readToml(file).get("package", "version")) === version,
  );
  for (const field of computed) {
    if (field === "version" && manifest !== undefined) {
      const source = { cargo: relativePosix(views.read.root, manifest) };
      pyproject.set(["tool", "dynameta", "dynamic", "version"], source, { inline: true });
      continue;
    }
    const value = field === "readme" ? readmeOf(run, views.read) : givenValue(run, field);
    if (value !== undefined)
      pyproject.set(["project", field], value, { inline: !isTableField(field) });
    dropDynamic(pyproject, field);
  }
  if (!computed.includes("version") || manifest !== undefined) return [];
  return [
    `The version is now fixed at ${version}. To keep it moving, give it a source under [tool.dynameta.dynamic].`,
  ];
}

function givenValue({ project }: Survey, field: Field): unknown {
  return Object.keys(project[field] ?? {}).length > 0 ? project[field] : undefined;
}

/** The file that has its text, if there is one. */
function readmeOf({ project: { readme } }: Survey, { files }: OpenedProject): unknown {
  if (readme === undefined) return undefined;
  const file = ["README.md", "README.rst", "README.txt", "README"].find(
    (name) => files.exists(name) && files.readText(name).trim() === readme.text.trim(),
  );
  return { ...(file ? { file } : { text: readme.text }), "content-type": readme["content-type"] };
}

async function writeFileSettings(views: Views, pyproject: TomlEditor): Promise<void> {
  const declaredIn = (view: OpenedProject) =>
    readDeclared(openedSetuptools(view), () => {}).catch(() => undefined);
  const [read, run] = [await declaredIn(views.read), await declaredIn(views.run)];
  if (run === undefined) return;
  for (const key of Object.keys(run.declared) as (keyof Declared)[]) {
    const value = run.declared[key];
    // A new [project] table would turn this on.
    const changesDefault =
      key === "include-package-data" &&
      !value &&
      run.locate(key) === undefined &&
      pyproject.get("project");
    if (!changesDefault && read?.locate(key)?.file === run.locate(key)?.file) continue;
    const entries = value instanceof Map ? [...value] : undefined;
    const spelt = entries?.map(([name, item]) => [
      name || (key === "package-dir" ? "" : "*"),
      item,
    ]);
    pyproject.set(["tool", "setuptools", key], spelt ? Object.fromEntries(spelt) : value, {
      inline: true,
    });
  }
}

async function writeExtensions({ read, run }: Views, pyproject: TomlEditor): Promise<void> {
  const isRead = await setuptoolsRustTable(read).then(Boolean, () => false);
  const { table = {} } = (!isRead && (await setuptoolsRustTable(run))) || {};
  for (const [list, items] of Object.entries(table)) {
    pyproject.set(["tool", "setuptools-rust", list], items, { inline: false });
  }
  const optionIn = async (view: OpenedProject) =>
    (await openedSetuptools(view).commandOption("bdist_wheel", "py_limited_api"))?.value;
  const limitedApi = await optionIn(run);
  if (typeof limitedApi === "string" && limitedApi !== (await optionIn(read))) {
    pyproject.set(["tool", "distutils", "bdist_wheel", "py-limited-api"], limitedApi);
  }
}
