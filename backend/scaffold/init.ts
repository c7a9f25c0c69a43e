import { faultsOf } from "../../core/diagnostics/collect.ts";
import { type Diagnostic, DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { relativePosix } from "../../core/files/paths.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { surveyProject } from "../../dialects/resolve.ts";
import { builderOf } from "../../dialects/tools.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import { planBuild } from "../config/plan.ts";
import { Changes } from "../edit/changes.ts";
import type { BuildRequest } from "../request.ts";
import { openForBuild } from "../tree/open.ts";
import { packageCrate } from "./bare-crate.ts";
import { buildRequirementsOf, type Kind, mendDynamic, switchBackend } from "./switch.ts";
import { oldCommandSteps, originSteps } from "./to-do.ts";

export interface InitOptions {
  /** The URL that dynameta is installed from. */
  readonly origin: string | undefined;
  /** Run setup.py, with this Python or the usual one. */
  readonly runSetup: { readonly python: string | undefined } | undefined;
}

export interface InitPlan {
  readonly root: string;
  readonly changes: Changes;
  /** Why the changes go beyond `[build-system]`. */
  readonly mended: readonly string[];
  /** What would stop a build even after the changes. */
  readonly faults: readonly string[];
  readonly toDo: readonly string[];
}

/** Decides the edits, and tries the result in memory. It writes nothing. */
export async function planInit(request: BuildRequest, options: InitOptions): Promise<InitPlan> {
  const opened = openForBuild(request.path);
  const { root } = opened;
  const changes = new Changes();
  const pyproject = changes.toml(opened.pyproject.file);
  const kind = kindOf(opened, pyproject);
  const toDo: string[] = [];
  if (pyproject.get("build-system", "backend-path") !== undefined) {
    const backend = String(pyproject.get("build-system", "build-backend"));
    toDo.push(`The project's own backend, ${quote(backend)}, is no longer run: see what it added.`);
  }

  switchBackend(pyproject, kind, options.origin);
  const mended = mendDynamic(pyproject, kind === "maturin");
  if (kind === "crate") toDo.push(...(await packageCrate(opened, pyproject, request)));
  if (options.runSetup) {
    const { writeSetupTables } = await import("./run-setup.ts");
    toDo.push(...(await writeSetupTables(opened, pyproject, request, options.runSetup.python)));
  }

  const found = await tryOut({ ...opened, pyproject: pyproject.document }, request);
  const sentences = (severity: string): string[] => [
    ...new Set(
      found.filter((each) => each.severity === severity).map((each) => sentenceOf(each, root)),
    ),
  ];
  const isComputed = found.some(({ message, location }) =>
    `${message}${location?.file}`.includes("setup.py"),
  );
  if (isComputed && !options.runSetup) {
    toDo.push(
      "dynameta never runs setup.py. `dynameta init --run-setup` runs it once, and writes down what it computes.",
    );
  }
  const origin = buildRequirementsOf(pyproject).find(({ name }) => name === "dynameta")?.url;
  toDo.push(
    ...sentences("warning"),
    ...(await oldCommandSteps(root, [root, findWorkTree(root) ?? root])),
    ...originSteps(origin, false),
  );
  return { root, changes, mended, faults: sentences("error"), toDo };
}

function kindOf({ files, root }: OpenedProject, pyproject: TomlEditor): Kind {
  const backend = pyproject.get("build-system", "build-backend");
  const builder = backend === undefined ? undefined : builderOf(pyproject.document);
  if (builder === "maturin" || builder === "dynameta") return builder;
  const script = files.exists("setup.py") ? files.readText("setup.py", "python") : undefined;
  const required = buildRequirementsOf(pyproject).map(({ name }) => name);
  const usesRust =
    required.includes("setuptools-rust") ||
    pyproject.get("tool", "setuptools-rust") !== undefined ||
    /setuptools[-_]rust/.test(script ?? "");
  if (usesRust && (builder ?? "setuptools") === "setuptools") return "setuptools-rust";
  if (builder === undefined && required.includes("maturin")) return "maturin";
  if (builder !== undefined || script !== undefined) {
    throw new DynametaError("this project is built by neither maturin nor setuptools-rust", {
      location: builder
        ? pyproject.document.locate("build-system", "build-backend")
        : { file: files.absolute("setup.py") },
      help: "edit [build-system] by hand; or keep the backend, and take our metadata with `dynameta freeze`",
    });
  }
  if (files.exists("Cargo.toml")) return "crate";
  throw new DynametaError(`there is no Cargo.toml and no Rust project in ${quote(root)}`, {
    help: "name the directory of one, or start one with `dynameta new NAME`",
  });
}

async function tryOut(opened: OpenedProject, given: BuildRequest): Promise<Diagnostic[]> {
  const found: Diagnostic[] = [];
  const request = { ...given, onWarning: (warning: Diagnostic) => void found.push(warning) };
  const actions = [
    async () => found.push(...(await surveyProject(opened, request)).errors),
    () => planBuild(opened, request, { state: "wheel" }),
  ];
  for (const action of actions) {
    await action().catch((error: unknown) => found.push(...faultsOf(error)));
  }
  return found;
}

/** Its line is that of the edited file, so no excerpt can be shown under `--diff`. */
function sentenceOf({ message, location, help }: Diagnostic, root: string): string {
  const place =
    location && [relativePosix(root, location.file), location.line].filter(Boolean).join(":");
  return `${place ? `${place}: ` : ""}${message}${help ? `; ${help}` : ""}.`;
}
