/** The last resort of an export: the project's own PEP 517 backend, run on a copy of its tree. */

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  DynametaError,
  type Location,
  quote,
  type Warn,
} from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { readCoreMetadata } from "../../core/formats/core-metadata-reader.ts";
import { LIMITS } from "../../core/limits.ts";
import { findProgram } from "../../core/process/find.ts";
import { captureProgram, lastLines, type ProgramResult } from "../../core/process/run.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import type { ResolveOptions } from "../../core/resolve/resolved.ts";
import type { BackendAnswer } from "../../core/resolve/session.ts";
import { withTemporaryDirectory } from "../cleanup.ts";
import { copyCheckout } from "./copy-checkout.ts";
import { readEntryPoints } from "./entry-points.ts";

/** Variables that would let packages from outside into the isolated environment. */
const LEAKING_VARIABLE = /^PYTHON(PATH|HOME|USERBASE)$/i;

/** What PEP 517 and PEP 518 prescribe for a project that names no backend. */
const DEFAULTS = { requires: ["setuptools>=40.8.0"], backend: "setuptools.build_meta:__legacy__" };

interface BuildSystem {
  readonly requires: readonly string[];
  readonly backend: string;
  readonly backendPath: readonly string[];
  readonly location: Location;
}

/** The Python that runs our script, and uv if that is what made its environment. */
interface Frontend {
  readonly python: string;
  readonly uv?: string;
}

type Run = (program: string, args: readonly string[]) => Promise<ProgramResult>;

/** The metadata that the backend would put in a wheel. */
export function askBackend(
  opened: OpenedProject,
  options: ResolveOptions,
  warn: Warn,
  seconds: number = LIMITS.backendSeconds,
): Promise<BackendAnswer> {
  const system = readBuildSystem(opened);
  const given = Object.entries(options.environment ?? process.env);
  const environment = Object.fromEntries(given.filter(([name]) => !LEAKING_VARIABLE.test(name)));
  return withTemporaryDirectory(async (scratch) => {
    const temporary = join(scratch, "tmp");
    mkdirSync(temporary);
    // What a backend leaves in its temporary folder when it is stopped goes with ours.
    const confined = { ...environment, TMPDIR: temporary, TEMP: temporary, TMP: temporary };
    const run: Run = (program, args) =>
      captureProgram(program, args, { cwd: scratch, environment: confined, seconds });
    const { python, uv } = await findFrontend(scratch, environment, options, run);
    const source = await copyCheckout(opened, join(scratch, "tree"), environment);
    const request = join(scratch, "request.json");
    const { settings = {} } = options;
    writeFileSync(request, JSON.stringify({ ...system, source, settings, uv }));
    const script = fileURLToPath(new URL("./call_backend.py", import.meta.url));
    const { status, stderr } = await run(python, [script, request]).catch((error: unknown) => {
      if (!(error instanceof DynametaError)) throw error;
      throw backendFailure(system, [error.message]);
    });
    if (status !== 0) {
      throw backendFailure(system, lastLines(stderr.replaceAll(source, opened.root)));
    }
    return readAnswer(scratch, system, warn);
  });
}

function readBuildSystem({ pyproject }: OpenedProject): BuildSystem {
  const texts = (key: string): string[] | undefined => {
    const value = pyproject.get("build-system", key);
    if (value === undefined) return undefined;
    if (Array.isArray(value) && value.every((item) => typeof item === "string")) return value;
    throw new DynametaError(`\`build-system.${key}\` must be a list of strings`, {
      location: pyproject.locate("build-system", key),
      help: 'write it like `["one", "two"]`',
    });
  };
  return {
    requires: texts("requires") ?? DEFAULTS.requires,
    backend: String(pyproject.get("build-system", "build-backend") ?? DEFAULTS.backend),
    backendPath: texts("backend-path") ?? [],
    location: pyproject.locate("build-system", "build-backend"),
  };
}

/** uv is preferred, because it makes and fills an environment several times faster. */
async function findFrontend(
  scratch: string,
  environment: Environment,
  options: ResolveOptions,
  run: Run,
): Promise<Frontend> {
  const find = (name: string) => findProgram(name, { directory: process.cwd(), environment });
  const chosen = options.python?.executable;
  const uv = find("uv");
  const notes: string[] = [];
  if (uv !== undefined) {
    const home = join(scratch, "env");
    const flags = ["--quiet", "--no-project", "--no-python-downloads"];
    const made = await run(uv, ["venv", ...flags, ...(chosen ? ["--python", chosen] : []), home]);
    const python = join(home, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
    if (made.status === 0) return { python, uv };
    notes.push(...lastLines(made.stderr));
  }
  for (const python of (chosen ? [chosen] : ["python3", "python"]).map(find)) {
    if (python === undefined) continue;
    if ((await run(python, ["-c", "import build.env"])).status === 0) return { python };
  }
  throw new DynametaError("--ask-backend needs uv, or a Python that has the `build` package", {
    notes,
    help: "put uv on PATH, or run `python -m pip install build`",
  });
}

function readAnswer(scratch: string, system: BuildSystem, warn: Warn): BackendAnswer {
  const textOf = (name: string) => {
    const file = join(scratch, name);
    return statIfExists(file) && { file, text: readTextFile(file) };
  };
  let answer: BackendAnswer;
  try {
    const { file = "METADATA", text = "" } = textOf("METADATA") ?? {};
    const entryPoints = readEntryPoints(textOf("entry_points.txt"));
    const { project, otherHeaders } = readCoreMetadata(text, file);
    answer = { project: { ...project, ...entryPoints }, otherHeaders };
  } catch (error) {
    if (!(error instanceof DynametaError)) throw error;
    throw backendFailure(system, [`its metadata cannot be read: ${error.message}`]);
  }
  const { name, version } = answer.project;
  // setuptools makes these up for a project that it was told nothing about.
  if (name === "UNKNOWN") throw backendFailure(system, ["it found no project to describe"]);
  if (version === "0.0.0") {
    warn("the build backend gives the version 0.0.0, which usually means that it found none", {
      location: system.location,
    });
  }
  return answer;
}

function backendFailure({ backend, location }: BuildSystem, notes: string[]): DynametaError {
  return new DynametaError(`the build backend ${quote(backend)} gave no metadata`, {
    location,
    notes,
    help: "see whether `python -m build --wheel` works in the project",
  });
}
