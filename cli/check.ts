import { distinct } from "../core/diagnostics/collect.ts";
import { printDiagnostic, printResult } from "../core/diagnostics/console.ts";
import type { Diagnostic } from "../core/diagnostics/diagnostic.ts";
import { locateRefusals } from "../core/pypi/project-refusals.ts";
import { openProject, surveyProject } from "../dialects/resolve.ts";
import { reviewBuildSettings } from "./build-settings.ts";
import type { Command } from "./command.ts";
import { READING_OPTIONS, resolveOptions } from "./reading.ts";

export default {
  summary: "Report every problem at once, including what PyPI would refuse",
  usage: "check [OPTIONS] [PATH]",
  options: READING_OPTIONS,
  async run(args) {
    const opened = openProject(args.path());
    const survey = await surveyProject(opened, { ...resolveOptions(args), strict: false });
    const found = [
      ...survey.warnings,
      ...survey.errors,
      ...(await reviewBuildSettings(opened, args)).problems,
      ...locateRefusals(survey, opened.pyproject),
    ];
    const problems = distinct(args.has("strict") ? found.map(asError) : found);
    problems.toSorted(byPlace).forEach(printDiagnostic);

    const errors = problems.filter(({ severity }) => severity === "error").length;
    const counts = [count(errors, "error"), count(problems.length - errors, "warning")];
    const { name = "the project", version = "" } = survey.project;
    printResult(`${`${name} ${version}`.trim()}: ${counts.join(", ")}\n`);
    return errors === 0 ? 0 : 1;
  },
} satisfies Command;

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
