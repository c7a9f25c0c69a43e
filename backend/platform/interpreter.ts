import { resolve } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import { readTextFile } from "../../core/files/project-files.ts";
import { findProgram, type Place } from "../../core/process/find.ts";
import type { Interpreter } from "../request.ts";
import { defaultNames, probe } from "./probe.ts";
import type { Target } from "./target.ts";

export interface InterpreterSearch extends Place {
  /** `-i`: a path, a program on PATH, or a version such as `3.12`. */
  readonly name?: string | undefined;
  /** For another platform than the host, the Python that is named need not be installed. */
  readonly target?: Target | undefined;
  /** Nor need it be for the host itself. */
  readonly mayDescribe?: boolean | undefined;
}

/** The Python that is named, else PyO3's, else the active environment's, else the one on PATH. */
export async function findInterpreter(search: InterpreterSearch): Promise<Interpreter> {
  const { environment, target } = search;
  const given = search.name || nameInPyo3Settings(search);
  const name = given && /^3\.\d+t?$/.test(given) ? `python${given}` : given;
  const files = (name ? [name] : defaultNames(search)).flatMap(
    (each) => findProgram(each, search) ?? [],
  );
  let failure: DynametaError | undefined;
  // Only an alias that offers to install Python, or a version manager's stub, is passed over.
  for (const file of files) {
    const outcome = await probe([file], search);
    if (!(outcome instanceof DynametaError)) return outcome;
    failure ??= outcome;
  }
  const standIn = name ? describeByName(name) : undefined;
  if (standIn) {
    if (target?.isCross || (!search.name && environment.PYO3_CONFIG_FILE)) return standIn;
    const installed = await (await import("./installed-pythons.ts")).findLike(standIn, search);
    if (installed) return installed;
    if (search.mayDescribe) return standIn;
  }
  throw (
    failure ??
    new DynametaError(name ? `the Python ${quote(name)} was not found` : "no Python was found", {
      help: "activate a virtual environment, or give a Python's path with `-i`",
    })
  );
}

/** PyO3 obeys these variables, so the tags must follow them. */
function nameInPyo3Settings(search: InterpreterSearch): string | undefined {
  const { environment, directory, target } = search;
  if (environment.PYO3_CONFIG_FILE) {
    return nameInPyo3Config(resolve(directory, environment.PYO3_CONFIG_FILE));
  }
  const version = target?.isCross ? environment.PYO3_CROSS_PYTHON_VERSION : undefined;
  if (!version) return environment.PYO3_PYTHON;
  return environment.PYO3_CROSS_PYTHON_IMPLEMENTATION === "PyPy" ? `pypy${version}` : version;
}

function nameInPyo3Config(file: string): string {
  const text = statIfExists(file) === undefined ? "" : readTextFile(file);
  const version = /^version=\s*(3\.\d+)/m.exec(text)?.[1];
  if (version === undefined) {
    throw new DynametaError("cannot read a Python version from PYO3_CONFIG_FILE", {
      location: { file },
      help: "give that file a line such as `version=3.12`, or unset the variable",
    });
  }
  const program = /^implementation=\s*PyPy/m.test(text) ? "pypy" : "python";
  return `${program}${version}${/^build_flags=.*Py_GIL_DISABLED/m.test(text) ? "t" : ""}`;
}

/** A Python known only by a name such as `python3.13t` or `pypy3.11`. It cannot be run. */
function describeByName(name: string): Interpreter | undefined {
  const [, program, digits, abiFlags = ""] = /^(python|pypy)3\.(\d+)(t?)$/.exec(name) ?? [];
  if (program === undefined) return undefined;
  const minor = Number(digits);
  const isPypy = program === "pypy";
  if (abiFlags === "t" && (isPypy || minor < 13)) return undefined;
  const abi = isPypy ? `pypy3${minor}-pp${minor < 12 ? 73 : 80}` : `cpython-3${minor}${abiFlags}`;
  return {
    executable: "",
    baseExecutable: "",
    path: [],
    implementation: isPypy ? "pypy" : "cpython",
    implementationVersion: isPypy ? "7.3.0" : `3.${minor}.0`,
    version: [3, minor, 0],
    abiFlags,
    extensionSuffix: `.${abi}.so`,
    system: "",
    machine: "",
    platform: "",
    pointerBits: 64,
  };
}
