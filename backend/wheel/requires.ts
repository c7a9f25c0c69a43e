import { join } from "node:path";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { buildRequirements } from "../../dialects/resolve.ts";
import type { RustUnit } from "../config/build-plan.ts";
import { usesPyo3 } from "../config/crate.ts";
import { planBuild } from "../config/plan.ts";
import type { BuildRequest } from "../request.ts";
import { openForBuild } from "../tree/open.ts";

/** The extra `dynameta[zig]` names the same. */
const ZIG_PACKAGES = ["cargo-zigbuild", "ziglang"];

/** What a frontend must install before it asks for a wheel or its metadata. */
export async function wheelRequirements(request: BuildRequest): Promise<string[]> {
  const state = request.editable ? "editable" : "wheel";
  const opened = openForBuild(request.path);
  // The build that follows gives every warning, and once is enough.
  const quiet = { ...request, onWarning: () => {} };
  const python = request.interpreter;
  const requirements = await buildRequirements(opened, { ...quiet, state, python });
  const { settings, flags, units } = await planBuild(opened, quiet, { state });
  const needsCffi =
    !settings.values.pure &&
    python?.implementation !== "pypy" &&
    units.some((unit) => mayUseCffi(unit, opened));
  const needsZig = !settings.values.pure && units.length > 0 && (flags.zig ?? settings.values.zig);
  return [...requirements, ...(needsCffi ? ["cffi"] : []), ...(needsZig ? ZIG_PACKAGES : [])];
}

/** Undeclared bindings are cffi's unless some dependency, direct or not, says otherwise. */
export function mayUseCffi({ product, crate }: RustUnit, { files }: OpenedProject): boolean {
  if (product.kind === "executable") return false;
  if (product.bindings !== undefined) return product.bindings === "cffi";
  if (usesPyo3(crate.dependencies)) return false;
  const lock = join(crate.workspaceRoot, "Cargo.lock");
  return !(files.exists(lock) && /^name = "(pyo3|pyo3-ffi|uniffi)"$/m.test(files.readText(lock)));
}
