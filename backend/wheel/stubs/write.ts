import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { DynametaError } from "../../../core/diagnostics/diagnostic.ts";
import { writeInPlace } from "../../archive/directory.ts";
import { remove, withTemporaryDirectory } from "../../cleanup.ts";
import { openForBuild } from "../../tree/open.ts";
import { compileWheel } from "../compile.ts";
import { planWheel, type WheelRequest } from "../plan.ts";
import { resolveWheel } from "../resolve.ts";
import { soleVariant } from "../variants.ts";

/** Compiles, and writes the stubs into the output directory as they would lie in a wheel. */
export async function writeStubs(given: WheelRequest): Promise<string[]> {
  const opened = openForBuild(given.path);
  // Any one Python will do.
  const interpreter = given.flags?.interpreter?.slice(0, 1);
  const fixed = { "generate-stubs": true, "find-interpreter": false, pgo: false, interpreter };
  const request = await soleVariant(opened, { ...given, flags: { ...given.flags, ...fixed } });
  const resolved = await resolveWheel(opened, request, "wheel");
  const plan = await planWheel(resolved, request);
  const { native } = await withTemporaryDirectory((scratch) => compileWheel(plan, scratch));
  const parts = native?.parts.filter(({ unit }) => unit.product.kind === "library") ?? [];
  const stubs = parts.flatMap(({ glue }) => glue.filter(({ path }) => path.endsWith(".pyi")));
  if (stubs.length === 0) {
    throw new DynametaError("stubs are for PyO3 extension modules, and none was built", {
      location: { file: plan.project.pyproject.file },
      help: "check `bindings`, and that `pure` is not set",
    });
  }
  await writeInPlace(request.outputDirectory, stubs);
  const written = stubs.map(({ path }) => join(request.outputDirectory, path));
  for (const { unit } of parts) {
    const module = join(request.outputDirectory, ...(unit.product.module ?? "").split("."));
    // A type checker would still believe the stub of a submodule that is gone.
    for (const file of stubsOf(module)) if (!written.includes(file)) remove(file);
  }
  return written;
}

function stubsOf(module: string): string[] {
  const below = existsSync(module)
    ? readdirSync(module, { recursive: true, encoding: "utf8" })
    : [];
  return [
    `${module}.pyi`,
    ...below.filter((path) => path.endsWith(".pyi")).map((path) => join(module, path)),
  ];
}
