import { constants, copyFileSync, cpSync, linkSync, mkdtempSync } from "node:fs";
import { basename, join } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { writeError } from "../cleanup.ts";
import { nameOf, type RustUnit } from "../config/build-plan.ts";
import type { CompileContext } from "./context.ts";
import type { CargoReport } from "./messages.ts";
import type { OutDirFile } from "./out-dir.ts";

/** What cargo built, in files that no later run of it changes. */
export interface Output {
  readonly file: string;
  readonly importLibrary: string | undefined;
  /** Under `--include-debuginfo`: a `.pdb` or `.dwp` file, or a `.dSYM` folder. */
  readonly debugInfo: readonly string[];
  readonly outDirFiles: readonly OutDirFile[];
}

export function requireArtifact({ artifact }: CargoReport, unit: RustUnit): string {
  if (artifact !== undefined) return artifact;
  throw new DynametaError(`cargo built no ${unit.product.kind} for ${quote(nameOf(unit))}`, {
    location: unit.location,
    help: "check that the target can link one, and that no argument selects another package",
  });
}

export async function takeOutput(
  report: CargoReport,
  unit: RustUnit,
  { scratch, flags }: CompileContext,
): Promise<Output> {
  const artifact = requireArtifact(report, unit);
  const others = (flags["include-debuginfo"] && report.product?.files) || [];
  try {
    const directory = mkdtempSync(join(scratch, "unit-"));
    const outDirFiles =
      unit.outDirRules.length === 0
        ? []
        : (await import("./out-dir.ts")).takeOutDirFiles(unit, report.outDirs, directory);
    return {
      file: keep(artifact, directory),
      importLibrary: report.importLibrary && keep(report.importLibrary, directory),
      debugInfo: others
        .filter((file) => /\.(pdb|dwp|dSYM)$/.test(file))
        .map((file) => keepCopy(file, directory)),
      outDirFiles,
    };
  } catch (error) {
    throw writeError(error, scratch);
  }
}

/** A hard link is enough: cargo removes an artifact before it builds the next. */
function keep(file: string, directory: string): string {
  const kept = join(directory, basename(file));
  try {
    linkSync(file, kept);
  } catch {
    copyFileSync(file, kept, constants.COPYFILE_FICLONE);
  }
  return kept;
}

/** A linker may update debug information in place. */
function keepCopy(path: string, directory: string): string {
  const kept = join(directory, basename(path));
  cpSync(path, kept, { recursive: true, dereference: true });
  return kept;
}
