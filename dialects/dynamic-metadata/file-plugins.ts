/** The bundled plugins that read a file. */

import { resolve } from "node:path";
import * as v from "valibot";
import {
  DynametaError,
  isField,
  isScalarField,
  isTable,
  LIMITS,
  limitError,
  quote,
} from "../../core/sdk.ts";
import { logicalLines } from "../../providers/file/pip-lines.ts";
import { excerpt } from "../../providers/text/excerpt.ts";
import { formatPython, parseFormat } from "../../static-python/patterns/format.ts";
import { type PythonMatch, PythonRegex } from "../../static-python/patterns/regex.ts";
import type { Entry, EntryConfig } from "./entry.ts";
import { entryFor, readSettings } from "./entry.ts";

const VERSION_PATTERN = String.raw`(?i)^(__version__|VERSION)(?: ?: ?str)? *= *(['"])v?(?P<value>.+?)\2`;
const KEYED_FIELDS = ["optional-dependencies", "urls", "scripts", "gui-scripts"];

export function regex(config: EntryConfig): Entry {
  const { field, input, regex, result, remove } = readSettings(config, {
    field: v.string(),
    input: v.string(),
    regex: config.settings.field === "version" ? v.optional(v.string()) : v.string(),
    result: v.optional(v.string(), "{value}"),
    remove: v.optional(v.string(), ""),
  });
  return entryFor(config, field, async ({ context }) => {
    const pattern = regex ?? VERSION_PATTERN;
    const match = new PythonRegex(pattern, "m").search(await context.readText(input));
    if (match === undefined) {
      throw new DynametaError(`${quote(pattern)} matches nothing in ${quote(input)}`, {
        help: "correct `regex`, or the file",
      });
    }
    const text = formatMatch(result, match);
    return remove === "" ? text : new PythonRegex(remove).replaceAll(text, () => "");
  });
}

/** `{0}` is the first group. One that took no part prints as `None`, and `remove` may count on it. */
function formatMatch(template: string, { groups, named }: PythonMatch): string {
  const isPositional = parseFormat(template).some(
    (piece) => typeof piece !== "string" && /^\d*$/.test(piece.name),
  );
  return formatPython(template, {
    positional: isPositional ? groups.slice(1).map((text) => text ?? null) : [],
    named: Object.fromEntries([...named].map(([name, text]) => [name, text ?? null])),
  });
}

export function ast(config: EntryConfig): Entry {
  const { field, input, name } = readSettings(config, {
    field: v.string(),
    input: v.string(),
    name: v.string(),
  });
  return entryFor(config, field, async ({ context }) => {
    const { lastLiteral } = await import("./last-literal.ts");
    return lastLiteral(await context.readText(input, "python"), resolve(context.root, input), name);
  });
}

export function fromFile(config: EntryConfig): Entry {
  const settings = readSettings(config, { field: v.string(), path: v.string() });
  const [field = "", ...keyParts] = settings.field.split(".");
  const key = keyParts.join(".");
  const isUnfit = ["readme", "authors", "maintainers", "entry-points"].includes(field);
  if (isField(field) && (isUnfit || KEYED_FIELDS.includes(field) !== (key !== ""))) {
    throw new DynametaError(`this plugin cannot read ${quote(settings.field)} from a file`, {
      location: config.locate(["field"]),
      help: KEYED_FIELDS.includes(field)
        ? `name one key, as in \`${field}.NAME\``
        : "use a `file` source in [tool.dynameta.dynamic]",
    });
  }
  return entryFor(config, field, async (step) => {
    const text = await step.context.readText(settings.path);
    const isText = key === "" ? isScalarField(step.field) : field !== "optional-dependencies";
    const value = isText ? text.trim() : itemsOf(text, resolve(step.context.root, settings.path));
    return key === "" ? value : Object.fromEntries([[key, value]]);
  });
}

function itemsOf(content: string, file: string): string[] {
  return Array.from(logicalLines(content, { file }), ({ text, number }) => {
    if (!text.startsWith("-")) return text;
    throw new DynametaError("`dynamic_metadata.from_file` takes no options of pip", {
      location: { file, line: number },
      help: "write one entry for each file, or use a `file` source, which follows `-r`",
    });
  });
}

export function readmeFragment(config: EntryConfig): Entry {
  const optional = v.optional(v.string());
  const settings = Object.hasOwn(config.settings, "text")
    ? readSettings(config, { text: v.string(), "content-type": optional })
    : readSettings(config, {
        path: v.string(),
        "content-type": optional,
        "start-after": optional,
        "start-at": optional,
        "end-before": optional,
        "end-at": optional,
        pattern: optional,
      });
  return entryFor(config, "readme", async ({ context, earlier }) => {
    const readme = (await earlier("readme")) ?? { text: "" };
    if (!isTable(readme) || typeof readme.text !== "string") {
      throw new DynametaError("a fragment cannot be added to a readme that is a path", {
        help: "make that file a fragment too, with `path`",
      });
    }
    const fragment =
      "text" in settings ? settings.text : excerpt(await context.readText(settings.path), settings);
    if (readme.text.length + fragment.length > LIMITS.valueSize) {
      throw limitError("the size of the readme", LIMITS.valueSize);
    }
    const type = settings["content-type"] || readme["content-type"] || "text/markdown";
    return { text: readme.text + fragment, "content-type": type };
  });
}
