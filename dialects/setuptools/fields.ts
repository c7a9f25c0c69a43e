/** How the arguments of `setup()` become fields of `[project]`. */

import {
  type DialectContext,
  type Field,
  formatMarker,
  formatRequirement,
  isTable,
  LIMITS,
  Nothing,
  type ProviderContext,
  parseMarker,
  parseRequirement,
  quote,
  type Rule,
  splitEntryPoints,
  type Table,
} from "../../core/sdk.ts";
import { separatePeople } from "../../providers/text/people.ts";
import { parseConfig } from "../../static-python/configparser.ts";
import { computedSource } from "../shared/computed-source.ts";
import type { Keywords } from "./directives.ts";

type Context = ProviderContext<unknown>;

interface Mapping {
  readonly keywords: readonly string[];
  /** Takes the keywords' values in that order. Without it, the one value is the field's. */
  readonly convert?: (values: unknown[], context: Context, dialect: DialectContext) => unknown;
}

/** No argument of `setup()`: the requirements that `extras_require` lists under `":marker"`. */
export const CONDITIONAL = "extras_require[:]";

const MAPPINGS: Partial<Record<Field, Mapping>> = {
  name: { keywords: ["name"] },
  version: { keywords: ["version"] },
  "requires-python": { keywords: ["python_requires"] },
  description: { keywords: ["description"], convert: ([text], context) => summary(text, context) },
  readme: {
    keywords: ["long_description", "long_description_content_type"],
    convert: ([text, type = "text/x-rst"]) => text && { text, "content-type": type },
  },
  license: {
    keywords: ["license_expression", "licence", "license"],
    convert: ([expression, british, text]) => expression ?? { text: british ?? text },
  },
  "license-files": {
    keywords: ["license_files", "license_file"],
    convert: (patterns) => patterns.flatMap((pattern) => pattern ?? []),
  },
  authors: { keywords: ["author", "author_email"], convert: people },
  maintainers: { keywords: ["maintainer", "maintainer_email"], convert: people },
  keywords: { keywords: ["keywords"], convert: ([value]) => itemsOf(value, ",") },
  classifiers: { keywords: ["classifiers"], convert: ([value]) => itemsOf(value, "\n") },
  urls: {
    keywords: ["url", "download_url", "project_urls"],
    convert: urls,
  },
  dependencies: {
    keywords: ["install_requires", CONDITIONAL],
    convert: (values) => values.flatMap((value) => linesOf(value ?? [])),
  },
  "optional-dependencies": { keywords: ["extras_require"], convert: extras },
  scripts: { keywords: ["entry_points"], convert: ownEntryPoints },
  "gui-scripts": { keywords: ["entry_points"], convert: ownEntryPoints },
  "entry-points": { keywords: ["entry_points"], convert: ownEntryPoints },
};

const ALL = Object.entries(MAPPINGS) as [Field, Mapping][];

export const METADATA_KEYWORDS = ALL.flatMap(([, { keywords }]) => keywords);

export function wantedKeywords({ wants }: DialectContext): string[] {
  return ALL.flatMap(([field, { keywords }]) => (wants(field) ? keywords : []));
}

/** A rule for each field that has any of its keywords. */
export function rulesFromKeywords(given: Keywords, dialect: DialectContext): Rule[] {
  return ALL.flatMap(([field, { keywords, convert }]): Rule[] => {
    const sources = keywords.map((keyword) => given.get(keyword));
    const first = field === "readme" ? sources[0] : sources.find((source) => source !== undefined);
    if (first === undefined) return [];
    if (convert === undefined) return [{ field, sources: [first] }];
    const source = computedSource("setuptools", first.location, async (context) => {
      const values: unknown[] = [];
      for (const each of sources) values.push(each && (await context.resolveSource(each)));
      return values.find((value) => value instanceof Nothing) ?? convert(values, context, dialect);
    });
    return [{ field, sources: [source], undeclared: field === "license-files" }];
  });
}

export function summary(value: unknown, context: Context): unknown {
  if (typeof value !== "string") return value;
  const [first, ...rest] = value.trim().split("\n");
  if (rest.length > 0) {
    context.warn("the description has several lines, and only the first is used", {
      help: "keep it to one line, and put the rest in the readme",
    });
  }
  return first;
}

/** Where `project_urls` gives the usual label to another address, the header's name is the label. */
export function urls([home, download, given]: unknown[]): Table {
  const others = { ...(given as Table) };
  const entry = (url: unknown, label: string, header: string) =>
    url === undefined ? {} : { [(others[label] ?? url) === url ? label : header]: url };
  return {
    ...entry(home, "Homepage", "Home-page"),
    ...entry(download, "Download", "Download-URL"),
    ...others,
  };
}

function people([names = "", addresses = ""]: unknown[]): unknown {
  return separatePeople(String(names), String(addresses));
}

/** setuptools takes a text for most lists. Any other type is left for the core to report. */
function itemsOf(value: unknown, separator: string): unknown {
  if (typeof value !== "string") return value;
  return value
    .split(separator)
    .map((item) => item.trim())
    .filter((item) => item !== "");
}

/** The lines of a text or of nested lists of texts, without comments. */
function linesOf(value: unknown): string[] {
  return [value]
    .flat(LIMITS.nesting)
    .flatMap((item) => String(item).split("\n"))
    .map((line) => line.split(" #")[0]?.trim() ?? "")
    .filter((line) => line !== "" && !line.startsWith("#"));
}

function extras([value]: unknown[]): unknown {
  if (!isTable(value)) return value;
  return Object.fromEntries([...byExtra(value)].filter(([name]) => name !== ""));
}

/** A key of `extras_require` may end in `:marker`. Those that start so belong to the extra `""`. */
export function byExtra(table: Table): Map<string, string[]> {
  const extras = new Map<string, string[]>();
  for (const [key, value] of Object.entries(table)) {
    const [name = "", ...rest] = key.split(":");
    const marker = rest.join(":").trim();
    const lines = linesOf(value).map((line) => (marker === "" ? line : withMarker(line, marker)));
    extras.set(name, (extras.get(name) ?? []).concat(lines));
  }
  return extras;
}

function withMarker(text: string, condition: string): string {
  const requirement = parseRequirement(text);
  const own = requirement.marker && formatMarker(requirement.marker);
  const marker = parseMarker(own === undefined ? condition : `(${own}) and (${condition})`);
  return formatRequirement({ ...requirement, marker });
}

/** From the text of an `entry_points.txt`, or from `name = target` lines by group. */
function entryPoints(value: unknown, context: Context): Table {
  if (typeof value === "string") {
    const groups = [...parseConfig(value, context.location.file, /=/)].map(([group, section]) => [
      group,
      Object.fromEntries([...section].map(([name, entry]) => [name, entry.value])),
    ]);
    return Object.fromEntries(groups);
  }
  const split = (line: string): string[] => {
    const equals = line.indexOf("=");
    if (equals !== -1) return [line.slice(0, equals).trim(), line.slice(equals + 1).trim()];
    throw context.error(`${quote(line)} is no entry point`, {
      help: "write it as `name = module:function`",
    });
  };
  const groups = Object.entries(value as Table).map(([group, lines]) => [
    group,
    Object.fromEntries(linesOf(lines).map(split)),
  ]);
  return Object.fromEntries(groups);
}

/** The part of `entry_points` that belongs to the context's field. */
function ownEntryPoints([value]: unknown[], context: Context, { wants }: DialectContext): unknown {
  const parts: Table = splitEntryPoints(entryPoints(value, context));
  for (const [field, part] of Object.entries(parts)) {
    if (Object.keys(part ?? {}).length === 0 || wants(field as Field)) continue;
    context.warn(`the entry points have \`${field}\`, which are left out`, {
      help: `add "${field}" to \`project.dynamic\`, or remove them`,
    });
  }
  return parts[context.field] ?? {};
}
