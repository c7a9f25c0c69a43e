import { resolve } from "node:path";
import { isArchive, surveyForExport } from "../backend/inspect/path.ts";
import type { Verdict } from "../backend/inspect/upload.ts";
import { distinct, faultsOf } from "../core/diagnostics/collect.ts";
import { printDiagnostic, printResult } from "../core/diagnostics/console.ts";
import type { Diagnostic } from "../core/diagnostics/diagnostic.ts";
import { printable } from "../core/diagnostics/style.ts";
import { locateRefusals } from "../core/pypi/project-refusals.ts";
import type { ExportOptions } from "../core/resolve/resolved.ts";
import { reviewBuildSettings } from "./build-settings.ts";
import type { Arguments, Command } from "./command.ts";
import {
  openAsBuildWould,
  projectPaths,
  READING_OPTIONS,
  RECURSIVE_OPTION,
  resolveOptions,
} from "./reading.ts";

export default {
  summary: "Report every problem in projects, sdists or wheels, including what PyPI would refuse",
  usage: "check [OPTIONS] [PATH | ARCHIVE...]",
  options: { ...RECURSIVE_OPTION, ...READING_OPTIONS },
  async run(args) {
    const options = { ...resolveOptions(args), strict: false };
    const isBatch = args.positionals.length > 1 || args.has("recursive");
    // Several paths are for archives, as in `dist/*`.
    if (!args.has("recursive") && !args.positionals.some(isArchive)) args.path();
    let status = 0;
    for (const path of await projectPaths(args)) {
      const verdict = await review(path, options, args).catch((error: unknown): Verdict => {
        // One path that cannot be read does not stop the rest.
        if (!isBatch) throw error;
        return { project: {}, problems: faultsOf(error) };
      });
      const problems = distinct(
        args.has("strict") ? verdict.problems.map(asError) : verdict.problems,
      );
      problems.toSorted(byPlace).forEach(printDiagnostic);

      const errors = problems.filter(({ severity }) => severity === "error").length;
      const counts = [count(errors, "error"), count(problems.length - errors, "warning")];
      const { name = "the project", version = "" } = verdict.project;
      const title = [name, version, isBatch ? `(${path})` : ""].filter(Boolean).join(" ");
      printResult(`${printable(title)}: ${counts.join(", ")}\n`);
      if (errors > 0) status = 1;
    }
    return status;
  },
} satisfies Command;

async function review(path: string, options: ExportOptions, args: Arguments): Promise<Verdict> {
  if (isArchive(path)) {
    return (await import("../backend/inspect/upload.ts")).reviewUpload(resolve(path));
  }
  const opened = await openAsBuildWould(path, options);
  const survey = await surveyForExport(opened, options);
  const problems = [
    ...survey.warnings,
    ...survey.errors,
    ...(await reviewBuildSettings(opened, args)).problems,
    ...locateRefusals(survey, opened.pyproject),
  ];
  return { project: survey.project, problems };
}

function asError({ message, location, notes, help }: Diagnostic): Diagnostic {
  return { severity: "error", message, location, notes, help };
}

function byPlace({ location: a }: Diagnostic, { location: b }: Diagnostic): number {
  const [fileA = "", fileB = ""] = [a?.file, b?.file];
  if (fileA !== fileB) return fileA < fileB ? -1 : 1;
  return (a?.line ?? 0) - (b?.line ?? 0);
}

function count(number: number, noun: string): string {
  return `${number === 0 ? "no" : number} ${noun}${number === 1 ? "" : "s"}`;
}
