import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { Interpreter } from "../request.ts";

/** Which Pythons can load a binary. */
export type Abi =
  /** Any: it does not use Python's C API. */
  | { readonly kind: "none" }
  /** CPython from `3.minor` on. Only `abi3t` includes the free-threaded builds. */
  | { readonly kind: "abi3" | "abi3t"; readonly minor: number }
  /** Those of this implementation, minor version and ABI flags. */
  | { readonly kind: "specific"; readonly interpreter: Interpreter };

export const NO_PYTHON_ABI: Abi = { kind: "none" };

const FIRST_ABI3T_MINOR = 15;

/** What PyO3 builds for `interpreter`, given the resolved features of pyo3 and pyo3-ffi. */
export function chooseAbi(interpreter: Interpreter, pyo3Features: readonly string[]): Abi {
  const running = interpreter.version[1];
  if (interpreter.implementation === "cpython") {
    const abi3t = Math.max(oldestMinor("abi3t", pyo3Features, running), FIRST_ABI3T_MINOR);
    if (abi3t <= running) return { kind: "abi3t", minor: abi3t };
    const abi3 = oldestMinor("abi3", pyo3Features, running);
    if (abi3 <= running && !isFreeThreaded(interpreter)) return { kind: "abi3", minor: abi3 };
  }
  return { kind: "specific", interpreter };
}

/** Each `abi3-pyXY` turns on the later ones, so the lowest counts. Infinity if there is none. */
function oldestMinor(kind: string, features: readonly string[], running: number): number {
  const pattern = new RegExp(`^${kind}-py3(\\d+)$`);
  const minors = features.flatMap((feature) => pattern.exec(feature)?.[1] ?? []).map(Number);
  return minors.length === 0 && features.includes(kind) ? running : Math.min(...minors);
}

export function isFreeThreaded(interpreter: Interpreter): boolean {
  return interpreter.abiFlags.includes("t");
}

/** The Pythons that can load every one of the binaries. */
export function commonAbi(abis: readonly Abi[]): Abi {
  return abis.reduce(narrower, NO_PYTHON_ABI);
}

function narrower(a: Abi, b: Abi): Abi {
  if (a.kind === "none") return b;
  if (b.kind === "none") return a;
  if (a.kind === "specific" && b.kind === "specific") {
    if (a.interpreter.extensionSuffix === b.interpreter.extensionSuffix) return a;
    throw new DynametaError("the extensions of one wheel were built for different Pythons");
  }
  if (a.kind === "specific") return a;
  if (b.kind === "specific") return b;
  return { kind: a.kind === b.kind ? a.kind : "abi3", minor: Math.max(a.minor, b.minor) };
}
