import type { RewriteOptions } from "../backend/make-optional/rewrite.ts";
import {
  printDiagnostic,
  printFailure,
  printResult,
  printStatus,
} from "../core/diagnostics/console.ts";
import { DynametaError, quote } from "../core/diagnostics/diagnostic.ts";
import { type Command, UsageError } from "./command.ts";

export default {
  summary: "Rewrite sdists so that their Rust extensions are optional",
  usage: "make-optional [OPTIONS] SDIST...",
  options: {
    "output-dir": {
      short: "O",
      value: "DIR",
      help: "Where to write (default: `postprocessed` beside each sdist)",
    },
    "create-output-dir": { short: "C", help: "Create DIR if it does not exist" },
    force: { short: "f", help: "Overwrite existing files; `-fO dist dist/*.tar.gz` is in place" },
  },
  async run(args) {
    const { makeOptional, outputPath } = await import("../backend/make-optional/rewrite.ts");
    const options: RewriteOptions = {
      outputDirectory: args.value("output-dir"),
      createOutputDirectory: args.has("create-output-dir"),
      force: args.has("force"),
      warn: (message, details) => printDiagnostic({ severity: "warning", message, ...details }),
    };
    const sdists = new Map<string, string>();
    for (const sdist of new Set(args.positionals)) {
      const output = outputPath(sdist, options);
      if (sdists.has(output))
        throw new UsageError(`two sdists would be written to ${quote(output)}`);
      sdists.set(output, sdist);
    }
    if (sdists.size === 0) throw new UsageError("name at least one sdist");
    let status = 0;
    for (const [output, sdist] of sdists) {
      try {
        const changed = await makeOptional(sdist, options);
        if (changed.length === 0) printStatus("Unchanged", `${sdist} (already optional)`);
        else printStatus("Rewrote", `${sdist} (${changed.join(", ")})`);
        printResult(`${output}\n`);
      } catch (error) {
        if (!(error instanceof DynametaError)) throw error;
        printFailure(error);
        status = 1;
      }
    }
    return status;
  },
} satisfies Command;
