import { delimiter, dirname, join, sep, win32 } from "node:path";
import type { Environment } from "../../core/resolve/provider.ts";
import { isFreeThreaded } from "../platform/abi.ts";
import { runsOn } from "../platform/file-names.ts";
import type { PlatformChoice } from "../platform/platform-tags.ts";
import type { Target } from "../platform/target.ts";
import type { Interpreter } from "../request.ts";

export interface Pyo3Job extends PlatformChoice {
  /** A `library` is loaded through cffi or ctypes, and does not use Python's C API. */
  readonly kind: "extension" | "library" | "executable";
  readonly interpreter?: Interpreter | undefined;
  readonly targetDirectory: string;
}

export interface Pyo3Plan {
  /** Variables to set; those that are `undefined`, to remove. */
  readonly environment: Environment;
  /** For `writePlanFiles`. */
  readonly files: readonly PlanFile[];
}

export interface PlanFile {
  readonly path: string;
  readonly text: string;
  readonly executable?: boolean;
}

/** Tells PyO3's build scripts, and others that run Python, which Python the build is for. */
export function planPyo3(job: Pyo3Job): Pyo3Plan {
  const { interpreter, target } = job;
  const environment: Record<string, string> =
    job.kind === "extension" ? { PYO3_BUILD_EXTENSION_MODULE: "1" } : {};
  if (interpreter === undefined) return { environment, files: [] };
  if (interpreter.executable !== "") {
    Object.assign(environment, pythonVariables(interpreter, job.environment));
  }
  const runs = runsOn(interpreter, target);
  if ((runs && !isCrossToPyo3(target)) || job.environment.PYO3_CONFIG_FILE) {
    return { environment, files: [] };
  }
  // A Python that runs, under emulation, has the import library that an older PyO3 links to.
  if (runs && target.os === "windows" && !job.environment.PYO3_CROSS_LIB_DIR) {
    const base = interpreter.baseExecutable || interpreter.executable;
    environment.PYO3_CROSS_LIB_DIR = win32.join(win32.dirname(base), "libs");
  }
  const { implementation, version, abiFlags } = interpreter;
  if (abiFlags === "") {
    // Not a file: before 0.23, PyO3 would take one literally and overlook its own `abi3` feature.
    environment.PYO3_CROSS_PYTHON_VERSION = `${version[0]}.${version[1]}`;
    environment.PYO3_CROSS_PYTHON_IMPLEMENTATION = implementationName(interpreter);
    return { environment, files: [] };
  }
  const python = `${implementation}-${version[0]}.${version[1]}${abiFlags}`;
  const path = join(job.targetDirectory, "dynameta", `pyo3-${target.triple}-${python}.txt`);
  return {
    environment: { ...environment, PYO3_CONFIG_FILE: path },
    files: [
      { path, text: describeForPyo3(interpreter, target, { ...job.environment, ...environment }) },
    ],
  };
}

/** PyO3 then asks no interpreter. It goes by rustc's host, whatever this machine can run. */
function isCrossToPyo3({ isCross, os, arch, host }: Target): boolean {
  if (!isCross || (os === "macos" && host.os === "macos")) return false;
  return !(os === "windows" && host.os === "windows" && arch === "i686" && host.arch === "x86_64");
}

/**
 * PyO3 is compiled again whenever PYO3_PYTHON changes, and each isolated build has a virtual
 * environment at a new path. So we name the Python that it was made from, and keep its packages
 * importable through PYTHONPATH. The signature tells Pythons apart that come to lie at one path.
 */
function pythonVariables(python: Interpreter, environment: Environment): Record<string, string> {
  const { executable, implementation, implementationVersion, abiFlags, pointerBits } = python;
  const base = python.baseExecutable || executable;
  const packages = dirname(base) === dirname(executable) ? [] : venvPackages(python);
  const searchPath = [environment.PYTHONPATH || [], packages].flat().join(delimiter);
  const build = `${implementation}-${implementationVersion}-${python.version.join(".")}${abiFlags}`;
  return {
    PYO3_PYTHON: base,
    PYTHON_SYS_EXECUTABLE: base,
    PYO3_ENVIRONMENT_SIGNATURE: `${build}-${pointerBits}bit`,
    ...(packages.length > 0 && { PYTHONPATH: searchPath }),
  };
}

/** The environment's site-packages, and what its `.pth` files added after that. */
function venvPackages({ executable, path }: Interpreter): readonly string[] {
  const venv = dirname(dirname(executable)) + sep;
  const first = path.findIndex((entry) => entry.startsWith(venv) && entry.endsWith("-packages"));
  return first === -1 ? [] : path.slice(first);
}

function implementationName({ implementation }: Interpreter): string {
  return { pypy: "PyPy", graalpy: "GraalVM" }[implementation] ?? "CPython";
}

/** A free-threaded or debug build, which the variables cannot describe to every PyO3. */
function describeForPyo3(
  interpreter: Interpreter,
  target: Target,
  environment: Environment,
): string {
  const { version, abiFlags } = interpreter;
  const flags = [
    isFreeThreaded(interpreter) ? "Py_GIL_DISABLED" : [],
    abiFlags.includes("d") ? ["Py_DEBUG", "Py_REF_DEBUG"] : [],
  ];
  const lines = [
    `implementation=${implementationName(interpreter)}`,
    `version=${version[0]}.${version[1]}`,
    "shared=true",
    `pointer_width=${target.pointerBits}`,
    `build_flags=${flags.flat().join(",")}`,
    ...(environment.PYO3_CROSS_LIB_DIR ? [`lib_dir=${environment.PYO3_CROSS_LIB_DIR}`] : []),
  ];
  return `${lines.join("\n")}\n`;
}
