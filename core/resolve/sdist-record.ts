import { isAbsolute } from "node:path";
import { DynametaError } from "../diagnostics/diagnostic.ts";
import { attempt } from "../files/paths.ts";
import { isTable } from "../files/toml.ts";

/** The file at the top of our sdists that carries what a later build cannot find out again. */
export const RECORD_NAME = "dynameta-sdist.json";

const FORMAT = 1;

export interface SdistRecord {
  /** Where the project's relative paths start from. */
  readonly projectDirectory: string;
  /** By source. `null` is the outcome "nothing here". */
  readonly values: ReadonlyMap<string, unknown>;
  /** Paths from the project's directory. */
  readonly generatedFiles: readonly string[];
}

/** The record's text, or `undefined` if it would say nothing. */
export function writeRecord(record: SdistRecord): string | undefined {
  const { projectDirectory, values, generatedFiles } = record;
  if (projectDirectory === "." && values.size === 0 && generatedFiles.length === 0)
    return undefined;
  const content = {
    format: FORMAT,
    "project-directory": projectDirectory,
    values: Object.fromEntries([...values].sort(([a], [b]) => (a < b ? -1 : 1))),
    "generated-files": generatedFiles,
  };
  return `${toJson(content, 2)}\n`;
}

export function toJson(value: unknown, indent = 0): string {
  return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? `${item}` : item), indent);
}

export function readRecord(text: string, file: string): SdistRecord {
  const content = attempt((): unknown => JSON.parse(text));
  if (isTable(content) && typeof content.format === "number" && content.format > FORMAT) {
    throw new DynametaError(`this sdist is in format ${content.format}, from a later dynameta`, {
      location: { file },
      help: "upgrade dynameta",
    });
  }
  if (isTable(content) && content.format === FORMAT) {
    const { "project-directory": projectDirectory, values, "generated-files": files } = content;
    if (isPathBelow(projectDirectory) && isTable(values) && isListOfText(files)) {
      return { projectDirectory, values: new Map(Object.entries(values)), generatedFiles: files };
    }
  }
  throw new DynametaError(`${RECORD_NAME} is damaged`, {
    location: { file },
    help: "unpack the sdist again, and leave this file as it is",
  });
}

function isPathBelow(path: unknown): path is string {
  return typeof path === "string" && !isAbsolute(path) && !path.split(/[/\\]/).includes("..");
}

function isListOfText(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}
