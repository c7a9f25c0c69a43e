import { printDiagnostic } from "../core/diagnostics/console.ts";
import type { Warn } from "../core/diagnostics/diagnostic.ts";
import type { OpenedProject } from "../core/resolve/opened.ts";
import type { ExportOptions } from "../core/resolve/resolved.ts";
import { openProject } from "../dialects/resolve.ts";
import { type Arguments, type Command, PROJECT_OPTIONS, UsageError } from "./command.ts";

/** The options of the commands that read a project without building it. */
export const READING_OPTIONS = {
  ...PROJECT_OPTIONS,
  "no-exec": { help: "Run none of the project's code, and read no variable that it names" },
  "ask-backend": { help: "Run the project's build backend for fields that only it can give" },
} as const satisfies Command["options"];

export const RECURSIVE_OPTION = {
  recursive: { help: "Take every project in or below each PATH" },
} as const satisfies Command["options"];

export function resolveOptions(args: Arguments): ExportOptions {
  const [noExec, askBackend] = [args.has("no-exec"), args.has("ask-backend")];
  if (noExec && askBackend) {
    throw new UsageError(
      "`--ask-backend` runs the project's code, which `--no-exec` forbids",
      "leave out one of the two",
    );
  }
  return { settings: args.settings(), strict: args.has("strict"), noExec, askBackend };
}

/** The paths that were given, or with `--recursive` the projects below them. */
export async function projectPaths(args: Arguments): Promise<readonly string[]> {
  const paths = args.positionals.length > 0 ? args.positionals : ["."];
  if (!args.has("recursive")) return paths;
  const { findProjects } = await import("../backend/inspect/folders.ts");
  const warn: Warn = (message, details) =>
    printDiagnostic({ severity: "warning", message, ...details });
  const found: string[] = [];
  for (const path of paths) found.push(...(await findProjects(path, process.env, warn)));
  return [...new Set(found)];
}

/** A project that we build may reach as far as its build would, unless it is not trusted. */
export async function openAsBuildWould(
  path: string,
  { noExec }: ExportOptions,
): Promise<OpenedProject> {
  const opened = openProject(path);
  if (noExec || opened.pyproject.get("build-system", "build-backend") !== "dynameta") return opened;
  return (await import("../backend/tree/open.ts")).openForBuild(path);
}
