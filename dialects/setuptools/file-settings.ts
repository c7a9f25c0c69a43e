/** Which files a setuptools project asks for, in the shape that `[tool.setuptools]` gives it. */

import * as v from "valibot";
import {
  checkSchemaSync,
  DynametaError,
  isTable,
  type KeyPath,
  type Location,
  quote,
  type Table,
  type Warn,
} from "../../core/sdk.ts";
import type { Config } from "../../static-python/configparser.ts";
import type { Imported } from "../../static-python/evaluate/imported.ts";
import { dictionaryOf, entriesOf, listOf, type Option, optionsOf } from "./cfg-options.ts";
import type { SetuptoolsProject } from "./project.ts";
import { checkBuildSteps, IN_BUILD_RS } from "./side-effects.ts";
import { causeOf, unknownIn } from "./unknowns.ts";

const texts = v.array(v.string());

/** As entries: valibot's `record` drops a key such as `constructor`, a fine name for a package. */
const tableOf = <Value extends v.GenericSchema>(value: Value) =>
  v.pipe(
    v.custom<Table>(isTable, "expected a table"),
    v.transform((table) => new Map(Object.entries(table))),
    v.map(v.string(), value),
  );

const findSchema = v.strictObject({
  where: v.optional(texts, ["."]),
  include: v.optional(texts, ["*"]),
  exclude: v.optional(texts, []),
  namespaces: v.optional(v.boolean(), true),
});

/** The keys of `[tool.setuptools]` that choose files. */
const schema = v.object({
  packages: v.optional(
    v.lazy((value) => (Array.isArray(value) ? texts : v.strictObject({ find: findSchema }))),
  ),
  "py-modules": v.optional(texts),
  "package-dir": v.optional(tableOf(v.string()), {}),
  "package-data": v.optional(tableOf(texts), {}),
  "exclude-package-data": v.optional(tableOf(texts), {}),
  "include-package-data": v.boolean(),
  "data-files": v.optional(tableOf(texts), {}),
  "script-files": v.optional(texts, []),
});

export type Declared = v.InferOutput<typeof schema>;
export type Find = v.InferOutput<typeof findSchema>;

interface Setting {
  readonly value: unknown;
  readonly locate: (path: KeyPath) => Location;
}

type CfgReader = ((option: Option, config: Config) => unknown) | undefined;

const list = ({ text }: Option) => listOf(text());

/** Keywords of `setup()`, and how `[options]` of setup.cfg spells those that have no section. */
const KEYWORDS: Record<string, CfgReader> = {
  packages: cfgPackages,
  py_modules: list,
  scripts: list,
  package_dir: dictionaryOf,
  include_package_data: ({ text }) => /^(1|true|yes)$/i.test(text()),
  package_data: undefined,
  exclude_package_data: undefined,
  data_files: undefined,
};

const UNSUPPORTED = ["ext-modules", "cmdclass"];

/** As in setuptools, pyproject.toml outranks setup.py, which outranks setup.cfg. */
export async function readDeclared(
  project: SetuptoolsProject,
  warn: Warn,
): Promise<{ declared: Declared; locate: (key: keyof Declared) => Location | undefined }> {
  const { pyproject } = project;
  const own = pyproject.table("tool", "setuptools") ?? {};
  const settings = new Map([
    ...cfgSettings(await project.setupCfg()),
    ...(await scriptSettings(project, own, warn)),
  ]);
  for (const [key, value] of Object.entries(own)) {
    const locate = (path: KeyPath): Location =>
      pyproject.locate("tool", "setuptools", key, ...path);
    settings.set(key, { value, locate });
  }
  for (const key of UNSUPPORTED.filter((key) => settings.has(key))) {
    throw new DynametaError(`setuptools' ${quote(key)} is not supported`, {
      location: settings.get(key)?.locate([]),
      help: IN_BUILD_RS,
    });
  }
  const table = {
    "include-package-data": pyproject.get("project") !== undefined,
    ...Object.fromEntries([...settings].map(([key, { value }]) => [key, value])),
  };
  const declared = checkSchemaSync(schema, table, {
    name: "setuptools' settings",
    locate: ([key, ...path]) => settings.get(String(key))?.locate(path),
  });
  return { declared, locate: (key) => settings.get(key)?.locate([]) };
}

function keyOf(keyword: string): string {
  return keyword === "scripts" ? "script-files" : keyword.replaceAll("_", "-");
}

function* cfgSettings(config: Config): Generator<[string, Setting]> {
  const options = optionsOf(config, "options");
  for (const [keyword, read] of Object.entries<CfgReader>({
    ...KEYWORDS,
    cmdclass: dictionaryOf,
  })) {
    const section = entriesOf(config, `options.${keyword}`);
    const [option] = read ? [options.get(keyword)] : section.values();
    if (option === undefined) continue;
    const value = read ? read(option, config) : Object.fromEntries(listsOf(section));
    yield [keyOf(keyword), { value, locate: () => option.location }];
  }
}

function cfgPackages(option: Option, config: Config): unknown {
  const text = option.text();
  if (text !== "find:" && text !== "find_namespace:") return listOf(text);
  const given = listsOf(entriesOf(config, "options.packages.find")).filter(
    ([key, items]) => ["where", "include", "exclude"].includes(key) && items.length > 0,
  );
  return { find: { ...Object.fromEntries(given), namespaces: text !== "find:" } };
}

function listsOf(section: ReadonlyMap<string, Option>): [string, string[]][] {
  return [...section].map(([key, option]) => [key, list(option)]);
}

/** What setup.py says for certain. It is never run, so the rest gets a warning. */
async function scriptSettings(
  project: SetuptoolsProject,
  outranking: Table,
  warn: Warn,
): Promise<Map<string, Setting>> {
  const setup = await project.setupCall();
  checkBuildSteps(setup, warn);
  const rust = setup.keywords.get("rust_extensions");
  if (rust !== undefined && project.pyproject.get("tool", "setuptools-rust") !== undefined) {
    warn("`rust_extensions` has no effect beside `[tool.setuptools-rust]`", {
      location: rust.location,
      help: "declare all the extensions in one of the two places",
    });
  }
  const settings = new Map<string, Setting>();
  for (const [keyword, { value: given, partial, call, location }] of setup.keywords) {
    const key = keyOf(keyword);
    const locate = () => location;
    if (!Object.hasOwn(KEYWORDS, keyword) || given === null || key in outranking) continue;
    const isPairs = key === "data-files" && Array.isArray(given) && given.every(Array.isArray);
    const data = isPairs ? Object.fromEntries(given) : given;
    const value = key === "packages" && call ? await searchOf(call) : data;
    if (value !== undefined) settings.set(key, { value, locate });
    else {
      warn(`${quote(keyword)} in setup.py has no effect, because only running it would give it`, {
        location,
        notes: causeOf(partial),
        help: `declare \`${key}\` under \`[tool.setuptools]\` in pyproject.toml`,
      });
    }
  }
  return settings;
}

async function searchOf(call: Imported): Promise<unknown> {
  const match = /^setuptools\.find_(namespace_)?packages$/.exec(call.name);
  if (match === null || call.arguments?.some(({ keyword }) => keyword === "**")) return undefined;
  const { namedArguments } = await import("./setup-call.ts");
  const given = [...namedArguments(call, ["where", "exclude", "include"])].map(
    ([name, { value }]) => [name, name === "where" ? [value] : value],
  );
  if (unknownIn(given) !== undefined) return undefined;
  return { find: { ...Object.fromEntries(given), namespaces: match[1] !== undefined } };
}
