import { printDiagnostic, printResult, printStatus } from "../core/diagnostics/console.ts";
import { relativePosix } from "../core/files/paths.ts";
import type { Command } from "./command.ts";
import { READING_OPTIONS, resolveOptions } from "./reading.ts";

export default {
  summary: "Write the resolved values into pyproject.toml, so that any backend can build it",
  usage: "freeze [OPTIONS] [PATH]",
  options: {
    cargo: { help: "Also set the crate's version, in Cargo.toml and Cargo.lock" },
    diff: { help: "Show the changes, and make none" },
    ...READING_OPTIONS,
  },
  async run(args) {
    const { planFreeze } = await import("../backend/freeze/freeze.ts");
    const { project, changes } = await planFreeze({
      ...resolveOptions(args),
      path: args.path(),
      outputDirectory: process.cwd(),
      caller: "command",
      settings: args.settings(),
      environment: process.env,
      cargo: args.has("cargo"),
      onWarning: printDiagnostic,
      onStatus: printStatus,
    });
    if (args.has("diff")) {
      printResult(await changes.diff(project.root));
      return 0;
    }
    await changes.apply();
    const { name, version } = project.project;
    const files = changes.list().map(({ file }) => relativePosix(process.cwd(), file));
    if (files.length === 0) printStatus("Unchanged", `${name} ${version} (already frozen)`);
    else printStatus("Froze", `${name} ${version} (${files.join(", ")})`);
    return 0;
  },
} satisfies Command;
