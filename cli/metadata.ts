import { inspectPath } from "../backend/inspect/path.ts";
import { diagnosticsOf, printDiagnostic, printResult } from "../core/diagnostics/console.ts";
import { formatLocation } from "../core/diagnostics/render.ts";
import { isTable } from "../core/files/toml.ts";
import { type Field, fieldHelp, isField } from "../core/project/fields.ts";
import type { PartialProject } from "../core/resolve/resolved.ts";
import { type Arguments, type Command, UsageError } from "./command.ts";
import { projectPaths, READING_OPTIONS, RECURSIVE_OPTION, resolveOptions } from "./reading.ts";

/** Resolves the given fields of one project; by default, all. */
type Read = (fields?: readonly Field[]) => Promise<PartialProject>;

/** Gives text, lines, or data for JSON. */
type View = (read: Read, args: Arguments) => Promise<unknown>;

const FORMATS: Readonly<Record<string, View>> = {
  core: async (read) => (await read()).metadata,
  async json(read) {
    const { toMetadataJson } = await import("../core/formats/json.ts");
    return toMetadataJson((await read()).metadata);
  },
  async project(read) {
    const { project, dynamic } = await read();
    return dynamic.length === 0 ? project : { ...project, dynamic };
  },
  async toml(read) {
    const { writeStaticToml } = await import("../core/formats/static-toml.ts");
    const { project, dynamic } = await read();
    return writeStaticToml(project, dynamic);
  },
  requirements: (read, args) =>
    requirementsOf(
      read,
      args.values("extra").flatMap((list) => list.split(",")),
    ),
};

export default {
  summary: "Print the metadata of projects, sdists or wheels",
  usage: "metadata [OPTIONS] [PATH...]",
  options: {
    format: { value: "FORMAT", help: "core (the default), json, project, toml or requirements" },
    field: { value: "NAME", help: "Print the bare value of one [project] field" },
    extra: { value: "NAME", help: "With --format requirements: add an extra (repeatable)" },
    partial: { help: "Print what is known, and mark the other fields as dynamic" },
    ...RECURSIVE_OPTION,
    ...READING_OPTIONS,
  },
  async run(args) {
    const isBatch = args.positionals.length > 1 || args.has("recursive");
    const view = chooseView(args, isBatch ? "json" : "core");
    const partial = args.has("partial");
    const options = { ...resolveOptions(args), partial, onWarning: printDiagnostic };
    const show = async (path: string): Promise<Shown> => {
      const dynamic = new Set<Field>();
      const metadata = await view(async (fields) => {
        const resolved = await inspectPath(path, { ...options, fields });
        for (const field of resolved.dynamic)
          if (fields?.includes(field) ?? true) dynamic.add(field);
        return resolved;
      }, args);
      return partial ? { metadata, dynamic: [...dynamic] } : { metadata };
    };
    if (isBatch) return printEach(await projectPaths(args), show);
    printResult(asText((await show(args.path())).metadata));
    return 0;
  },
} satisfies Command;

interface Shown {
  readonly metadata: unknown;
  /** With `--partial`: the fields that were asked for, and are not known. */
  readonly dynamic?: readonly Field[];
}

function chooseView(args: Arguments, defaultFormat: string): View {
  const format = args.value("format");
  const field = args.value("field");
  if (args.has("extra") && format !== "requirements") {
    throw new UsageError("`--extra` needs `--format requirements`");
  }
  if (field === undefined) {
    const view = new Map(Object.entries(FORMATS)).get(format ?? defaultFormat);
    if (view !== undefined) return view;
    const help = `the formats are ${Object.keys(FORMATS).join(", ")}`;
    throw new UsageError(`unknown format \`${format}\``, help);
  }
  if (format !== undefined) throw new UsageError("`--field` and `--format` exclude each other");
  if (!isField(field)) throw new UsageError(`unknown field \`${field}\``, fieldHelp(field));
  return async (read) => {
    const value = (await read([field])).project[field];
    const isText = (field === "readme" || field === "license") && isTable(value);
    return isText ? value.text : value;
  };
}

/** The extras are only resolved if one is asked for, or a dependency names one. */
async function requirementsOf(read: Read, extras: readonly string[]): Promise<string[]> {
  const { listRequirements, refersToItself } = await import("../core/formats/requirements.ts");
  const forExtras: Field[] = ["name", "optional-dependencies"];
  let { project, dynamic } = await read(["dependencies", ...(extras.length > 0 ? forExtras : [])]);
  if (extras.length === 0 && project.dependencies?.some((text) => refersToItself(text, project))) {
    const more = await read(forExtras);
    [project, dynamic] = [{ ...project, ...more.project }, more.dynamic];
  }
  return listRequirements(project, extras, dynamic.includes("optional-dependencies"));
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
async function printEach(
  paths: readonly string[],
  show: (path: string) => Promise<Shown>,
): Promise<number> {
  let status = 0;
  for (const path of paths) {
    let line: object;
    try {
      const { metadata = null, dynamic } = await show(path);
      line = { path, metadata, dynamic };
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
