/** Python packaging for a crate that has none. */

import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { surveyProject } from "../../dialects/resolve.ts";
import { type Crate, hasCdylib, readCrate, textsOf, usesPyo3 } from "../config/crate.ts";
import type { BuildRequest } from "../request.ts";
import { gitSource, readRepository } from "./repository.ts";
import { addCacheKeys, addGitVersion, REQUIRES_PYTHON } from "./tables.ts";
import { workflowStep } from "./to-do.ts";

const FROM_CARGO = ["description", "readme", "license", "authors", "keywords", "urls"] as const;

/** `pyproject` names dynameta already. Returns what is left to do. */
export async function packageCrate(
  opened: OpenedProject,
  pyproject: TomlEditor,
  request: BuildRequest,
): Promise<string[]> {
  const crate = await readCrate(opened.files, "Cargo.toml", { file: pyproject.document.file });
  const hadProject = pyproject.get("project") !== undefined;
  if (!hadProject) await describeProject(opened, pyproject, crate, request);
  return [...connect(crate, pyproject), workflowStep(request.path)];
}

/** What Cargo.toml says stays there. git gives the rest. */
async function describeProject(
  opened: OpenedProject,
  pyproject: TomlEditor,
  { name }: Crate,
  { environment }: BuildRequest,
): Promise<void> {
  const { project } = await surveyProject(
    { ...opened, pyproject: pyproject.document },
    { environment },
  );
  const known = FROM_CARGO.filter((field) => Object.keys(project[field] ?? {}).length > 0);
  const repository = await readRepository({ directory: opened.root, environment });
  const { author, url, top } = repository;
  pyproject.set(["project"], {
    name,
    dynamic: ["version", ...known],
    "requires-python": REQUIRES_PYTHON,
  });
  if (author && !known.includes("authors")) {
    pyproject.set(["project", "authors"], [author], { inline: true });
  }
  if (url && !known.includes("urls")) pyproject.set(["project", "urls"], { Repository: url });
  addGitVersion(pyproject, gitSource(repository, name, top === opened.root));
  addCacheKeys(pyproject);
}

/** Adds what the crate's bindings need on Python's side. */
function connect(crate: Crate, pyproject: TomlEditor): string[] {
  const { dependencies, binaries } = crate;
  const uniffi = dependencies.get("uniffi");
  if (uniffi && !binaries.some(({ name }) => name === "uniffi-bindgen")) {
    const release = /\d+\.\d+/.exec(uniffi.version ?? "")?.[0];
    pyproject.append(
      ["build-system", "requires"],
      `uniffi-bindgen${release ? `==${release}.*` : ""}`,
    );
  }
  if (uniffi || usesPyo3(dependencies)) return [];
  if (hasCdylib(crate)) {
    const path = ["project", "dependencies"];
    if (!textsOf(pyproject.get(...path)).some((text) => /^cffi\b/.test(text)))
      pyproject.append(path, "cffi");
    return [];
  }
  if (binaries.length > 0) return [];
  return ["The crate offers Python nothing yet: run `cargo add pyo3`, and write a `#[pymodule]`."];
}
