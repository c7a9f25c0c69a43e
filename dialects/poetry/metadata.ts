import * as v from "valibot";
import {
  type Field,
  isTable,
  type KeyPath,
  type Person,
  type ProviderContext,
  quote,
  splitEntryPoints,
  type TomlDocument,
} from "../../core/sdk.ts";
import { peopleIn } from "../../providers/text/people.ts";
import { readTable } from "../shared/computed-source.ts";
import { allClassifiers } from "./classifiers.ts";

const text = v.optional(v.string());
const texts = v.optional(v.array(v.string()), []);
const table = v.record(v.string(), v.string());
const schema = v.object({
  name: text,
  version: text,
  description: text,
  license: text,
  readme: v.optional(v.union([v.string(), v.array(v.string())]), []),
  authors: texts,
  maintainers: texts,
  keywords: texts,
  classifiers: texts,
  homepage: text,
  repository: text,
  documentation: text,
  urls: v.optional(table),
  dependencies: v.optional(v.object({ python: text })),
  scripts: v.optional(v.record(v.string(), v.unknown()), {}),
  plugins: v.optional(v.record(v.string(), table)),
});

type Poetry = v.InferOutput<typeof schema>;
type Context = ProviderContext<unknown>;

const READERS = {
  name: (poetry) => poetry.name,
  version: (poetry) => poetry.version,
  description: (poetry) => poetry.description || undefined,
  readme,
  license: ({ license }) => (license ? licenseText(license) : undefined),
  authors: (poetry) => firstPerson(poetry.authors),
  maintainers: (poetry) => firstPerson(poetry.maintainers),
  keywords: (poetry) => poetry.keywords,
  classifiers: ({ classifiers, dependencies, license }, context) =>
    allClassifiers({ classifiers, python: dependencies?.python, license }, context),
  urls,
  scripts,
  "gui-scripts": ({ plugins = {} }) => splitEntryPoints(plugins)["gui-scripts"],
  "entry-points": ({ plugins }) => plugins && splitEntryPoints(plugins)["entry-points"],
} satisfies Partial<Record<Field, (poetry: Poetry, context: Context) => unknown>>;

export const POETRY_FIELDS = Object.keys(READERS) as (keyof typeof READERS)[];

/** The keys of `[tool.poetry]` that give a field, where they are not named after it. */
const KEYS: Partial<Record<Field, readonly string[]>> = {
  urls: ["urls", "homepage", "repository", "documentation"],
  scripts: ["plugins.console_scripts", "scripts"],
  "gui-scripts": ["plugins.gui_scripts"],
  "entry-points": ["plugins"],
};

/** The first of a field's keys that is set. */
export function keyOf(field: Field, pyproject: TomlDocument): KeyPath {
  const pathOf = (key: string) => ["tool", "poetry", ...key.split(".")];
  const key = KEYS[field]?.find((each) => pyproject.get(...pathOf(each)) !== undefined);
  return pathOf(key ?? field);
}

/** What poetry-core makes of `[tool.poetry]` for the context's field. */
export function poetryField(pyproject: TomlDocument, context: Context): unknown {
  const poetry = readTable(pyproject, ["tool", "poetry"], schema);
  return READERS[context.field as keyof typeof READERS](poetry, context);
}

async function readme(poetry: Poetry, context: Context): Promise<unknown> {
  const paths = [poetry.readme].flat();
  const parts: string[] = [];
  for (const path of paths) {
    if (!(await context.exists(path))) {
      throw context.error(`the readme ${quote(path)} does not exist`, { help: "correct the path" });
    }
    parts.push(await context.readText(path));
  }
  const [first] = paths;
  if (first === undefined) return undefined;
  const other = first.endsWith(".rst") ? "text/x-rst" : "text/plain";
  const contentType = /\.(?:md|markdown)$/.test(first) ? "text/markdown" : other;
  return { text: parts.join("\n"), "content-type": contentType };
}

/** Poetry publishes only the first, with the name and the address in separate headers. */
function firstPerson(people: readonly string[]): Person[] {
  return peopleIn(people[0] ?? "").flatMap((person) =>
    Object.entries(person).map(([key, value]) => ({ [key]: value })),
  );
}

export async function licenseText(text: string): Promise<{ text: string }> {
  const { poetryLicense } = await import("./license.ts");
  return { text: poetryLicense(text).id };
}

function urls(poetry: Poetry): unknown {
  const { homepage: Homepage, repository: Repository, documentation: Documentation } = poetry;
  const all = Object.entries({ Homepage, Repository, Documentation, ...poetry.urls });
  return Object.fromEntries(all.filter(([, url]) => url));
}

/** A script of the type `file` is a file to install, not an entry point. */
function scripts(poetry: Poetry): unknown {
  const inPlugins = splitEntryPoints(poetry.plugins ?? {}).scripts;
  if (inPlugins !== undefined) return inPlugins;
  const entries = Object.entries(poetry.scripts).flatMap(([name, script]) => {
    if (!isTable(script)) return [[name, script]];
    return script.type === "console" ? [[name, script.reference]] : [];
  });
  return Object.fromEntries(entries);
}
