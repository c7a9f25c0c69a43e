import { readFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../core/files/paths.ts";
import type { Library, RustUnit } from "../config/build-plan.ts";
import { usesPyo3 } from "../config/crate.ts";
import { type Abi, chooseAbi, NO_PYTHON_ABI } from "../platform/abi.ts";
import type { Interpreter } from "../request.ts";
import type { LinkedPackage } from "./linked.ts";

export type Bindings = NonNullable<Library["bindings"]> | "executable";

/** What can be told before the build. Cargo.lock covers other members and build-dependencies too. */
export function mayUsePython({ product, crate }: RustUnit): boolean {
  if (product.kind === "library" && product.bindings === "python") return true;
  if (usesPyo3(crate.dependencies)) return true;
  const lock = attempt(() => readFileSync(join(crate.workspaceRoot, "Cargo.lock"), "utf8"));
  return /^name = "pyo3(-ffi|-build-config)?"/m.test(lock ?? "");
}

export function bindingsOf({ product }: RustUnit, linked: readonly LinkedPackage[]): Bindings {
  if (product.kind === "executable") return "executable";
  if (product.bindings !== undefined) return product.bindings;
  if (pyo3In(linked) !== undefined) return "python";
  return linked.some(({ name }) => name === "uniffi") ? "uniffi" : "cffi";
}

/** `undefined` if the binary is for one Python, and none is known. */
export function abiOf(
  unit: RustUnit,
  linked: readonly LinkedPackage[],
  interpreter: Interpreter | undefined,
): Abi | undefined {
  const bindings = bindingsOf(unit, linked);
  const pyo3 = pyo3In(linked);
  const usesPython = bindings === "python" || (bindings === "executable" && pyo3 !== undefined);
  if (!usesPython) return NO_PYTHON_ABI;
  const counts = (feature: string): boolean => !unit.ignoresBareAbi3 || !/^abi3t?$/.test(feature);
  return interpreter && chooseAbi(interpreter, pyo3?.features.filter(counts) ?? []);
}

function pyo3In(linked: readonly LinkedPackage[]): LinkedPackage | undefined {
  return (
    linked.find(({ name }) => name === "pyo3-ffi") ?? linked.find(({ name }) => name === "pyo3")
  );
}
