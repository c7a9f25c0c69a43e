import { inspectPath } from "../backend/inspect.ts";
import { diagnosticsOf, printDiagnostic, printResult } from "../core/diagnostics/console.ts";
import { formatLocation } from "../core/diagnostics/render.ts";
import { isTable } from "../core/files/toml.ts";
import { fieldHelp, isField } from "../core/project/fields.ts";
import type { ResolvedProject, ResolveOptions } from "../core/resolve/resolved.ts";
import { type Arguments, type Command, UsageError } from "./command.ts";
import { READING_OPTIONS, resolveOptions } from "./reading.ts";

/** Gives text, lines, or data for JSON. */
type View = (resolved: ResolvedProject, args: Arguments) => unknown;

const FORMATS = new Map<string, View>([
  ["core", ({ metadata }) => metadata],
  [
    "json",
    async ({ metadata }) => (await import("../core/formats/json.ts")).toMetadataJson(metadata),
  ],
  ["project", ({ project }) => project],
  [
    "toml",
    async ({ project }) =>
      (await import("../core/formats/static-toml.ts")).writeStaticToml(project),
  ],
  [
    "requirements",
    async ({ project }, args) => {
      const { listRequirements } = await import("../core/formats/requirements.ts");
      return listRequirements(
        project,
        args.values("extra").flatMap((list) => list.split(",")),
      );
    },
  ],
]);

export default {
  summary: "Print the metadata of projects, sdists or wheels",
  usage: "metadata [OPTIONS] [PATH...]",
  options: {
    format: { value: "FORMAT", help: "core (the default), json, project, toml or requirements" },
    field: { value: "NAME", help: "Print the bare value of one [project] field" },
    extra: { value: "NAME", help: "With --format requirements: add an extra (repeatable)" },
    ...READING_OPTIONS,
  },
  async run(args) {
    const isBatch = args.positionals.length > 1;
    const view = chooseView(args, isBatch ? "json" : "core");
    const options = { ...resolveOptions(args), onWarning: printDiagnostic };
    if (isBatch) return printEach(args, view, options);
    printResult(asText(await view(await inspectPath(args.path(), options), args)));
    return 0;
  },
} satisfies Command;

function chooseView(args: Arguments, defaultFormat: string): View {
  const format = args.value("format");
  const field = args.value("field");
  if (args.has("extra") && format !== "requirements") {
    throw new UsageError("`--extra` needs `--format requirements`");
  }
  if (field === undefined) {
    const view = FORMATS.get(format ?? defaultFormat);
    if (view !== undefined) return view;
    const help = `the formats are ${[...FORMATS.keys()].join(", ")}`;
    throw new UsageError(`unknown format \`${format}\``, help);
  }
  if (format !== undefined) throw new UsageError("`--field` and `--format` exclude each other");
  if (!isField(field)) throw new UsageError(`unknown field \`${field}\``, fieldHelp(field));
  return ({ project }) => {
    const value = project[field];
    const isText = (field === "readme" || field === "license") && isTable(value);
    return isText ? value.text : value;
  };
}

function asText(value: unknown): string {
  if (value === undefined) return "";
  if (typeof value === "string") return value.includes("\n") ? value : `${value}\n`;
  if (Array.isArray(value) && value.every((item) => typeof item === "string")) {
    return value.map((line) => `${line}\n`).join("");
  }
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** A JSON line for each path, in order. One failure does not stop the rest. */
async function printEach(args: Arguments, view: View, options: ResolveOptions): Promise<number> {
  let status = 0;
  for (const path of args.positionals) {
    let line: object;
    try {
      line = { path, metadata: (await view(await inspectPath(path, options), args)) ?? null };
    } catch (error) {
      const faults = diagnosticsOf(error);
      faults.forEach(printDiagnostic);
      const described = faults.map(({ message, location }) =>
        location === undefined ? message : `${formatLocation(location)}: ${message}`,
      );
      line = { path, error: described.join("\n") };
      status = 1;
    }
    printResult(`${JSON.stringify(line)}\n`);
  }
  return status;
}
