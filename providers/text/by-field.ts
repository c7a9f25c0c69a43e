import {
  DynametaError,
  type Location,
  type ProviderContext,
  quote,
  type Readme,
  readmeContentType,
  splitAtCommas,
  valueAt,
} from "../../core/sdk.ts";
import { parseRequirementsText } from "../file/requirements.ts";
import { filledLines, locateLine, meaningfulLines } from "./lines.ts";
import { parsePerson } from "./people.ts";
import { parseTableField } from "./tables.ts";

export type TextContext = ProviderContext<unknown>;

/**
 * `text` as the value of `context.field`. `origin` is a whole file if it has no line, and else the
 * place that every error points at. A readme's type is the source's `content-type`, or follows from
 * the file's suffix, or is plain text.
 */
export async function interpretText(
  text: string,
  context: TextContext,
  origin: Location = context.location,
): Promise<unknown> {
  const items = () => Array.from(meaningfulLines(text), (line) => line.text);
  switch (context.field) {
    case "name":
    case "version":
    case "description":
    case "requires-python":
      return singleLine(text, context, origin);
    case "readme":
      return readme(text, context, origin);
    case "license":
      return text.trim().includes("\n") ? { text } : singleLine(text, context, origin);
    case "dependencies":
      return parseRequirementsText(text, context, origin);
    case "optional-dependencies":
      requireExtra(context);
      return parseRequirementsText(text, context, origin);
    case "authors":
    case "maintainers":
      return items().map(parsePerson);
    case "keywords":
      return items().flatMap(splitAtCommas);
    case "classifiers":
    case "license-files":
    case "import-names":
    case "import-namespaces":
      return items();
    case "urls":
    case "scripts":
    case "gui-scripts":
      if (context.key !== undefined) return singleLine(text, context, origin);
      return parseTableField(text, context, origin);
    case "entry-points":
      return parseTableField(text, context, origin);
  }
}

/** A list of requirements does not say which extra it is for. */
export function requireExtra(context: TextContext): void {
  if (context.field !== "optional-dependencies" || context.key !== undefined) return;
  throw context.error("this source gives one extra, but stands for all `optional-dependencies`", {
    help: "name the extra, as in `optional-dependencies.dev = { ... }`",
  });
}

function singleLine(text: string, { field }: TextContext, origin: Location): string {
  // A description may start with `#`; other values cannot, so there it starts a comment.
  const [first, second] = field === "description" ? filledLines(text) : meaningfulLines(text);
  if (first === undefined) {
    throw new DynametaError(`the text for \`${field}\` is empty`, {
      location: origin,
      help: `write the ${field} there, on one line`,
    });
  }
  if (second !== undefined) {
    throw new DynametaError(`\`${field}\` takes one line, but ${quote(second.text)} follows it`, {
      location: locateLine(origin, second),
      help: "keep one line, or pick the value out with a `regex` source",
    });
  }
  return first.text;
}

function readme(text: string, context: TextContext, origin: Location): Readme {
  const given = valueAt(context.options, ["content-type"]);
  const type = typeof given === "string" ? given : readmeContentType(origin.file);
  return { text, "content-type": type ?? "text/plain" };
}
