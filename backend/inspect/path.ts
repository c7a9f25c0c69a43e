import { resolve } from "node:path";
import { throwIfAny } from "../../core/diagnostics/collect.ts";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { statIfExists } from "../../core/files/paths.ts";
import { fieldHelp, isField } from "../../core/project/fields.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import type { ExportOptions, PartialProject } from "../../core/resolve/resolved.ts";
import type { SessionOptions } from "../../core/resolve/session.ts";
import { summarize } from "../../core/resolve/summary.ts";
import { openProject, surveyProject } from "../../dialects/resolve.ts";

/** The metadata of whatever `path` names. Only an archive pays for the code that reads one. */
export async function inspectPath(
  path: string,
  options: ExportOptions = {},
): Promise<PartialProject> {
  checkOptions(options);
  if (!isArchive(path)) return inspectProject(openProject(path), options);
  const { inspectArchive } = await import("./archive.ts");
  return inspectArchive(resolve(path), options, inspectProject);
}

export function isArchive(path: string): boolean {
  return /\.(whl|tar\.gz|tgz|zip)$/i.test(path) && statIfExists(resolve(path))?.isFile() === true;
}

/** Resolves what can be, with the backend's help if that is asked for, and returns the faults. */
export function surveyForExport(
  opened: OpenedProject,
  options: ExportOptions,
): ReturnType<typeof surveyProject> {
  const callBackend: SessionOptions["callBackend"] = async (project, warn) =>
    (await import("./ask-backend.ts")).askBackend(project, options, warn);
  const all: SessionOptions = { ...options, callBackend };
  return surveyProject(opened, all);
}

async function inspectProject(
  opened: OpenedProject,
  options: ExportOptions,
): Promise<PartialProject> {
  const survey = await surveyForExport(opened, options);
  throwIfAny(survey.errors);
  return summarize(survey, opened, options.state);
}

function checkOptions({ askBackend, noExec, fields = [] }: ExportOptions): void {
  if (askBackend && noExec) {
    throw new DynametaError("--ask-backend runs the project's code, which --no-exec forbids", {
      help: "leave out one of the two",
    });
  }
  for (const field of fields as readonly string[]) {
    if (isField(field)) continue;
    throw new DynametaError(`unknown field ${quote(field)}`, { help: fieldHelp(field) });
  }
}
