import * as v from "valibot";
import {
  DynametaError,
  type Location,
  quote,
  type Warn,
} from "../../../core/diagnostics/diagnostic.ts";
import { checkSchemaSync } from "../../../core/diagnostics/schema.ts";
import { isTable, type KeyPath, type Table } from "../../../core/files/toml.ts";
import type { OpenedProject } from "../../../core/resolve/opened.ts";
import { setupCfgKeys } from "./setup-cfg.ts";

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

/** The keys of `[tool.setuptools]` that choose files. The dialects read those for metadata. */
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

/** A value in the shape that `[tool.setuptools]` gives it, from whichever file. */
export interface Setting {
  readonly value: unknown;
  readonly locate: (path: KeyPath) => Location;
}

const UNSUPPORTED = ["ext-modules", "cmdclass"];

/** As in setuptools, pyproject.toml outranks setup.py, which outranks setup.cfg. */
export async function readDeclared(
  project: OpenedProject,
  warn: Warn,
): Promise<{ declared: Declared; locate: (key: keyof Declared) => Location | undefined }> {
  const { pyproject, files } = project;
  const settings = new Map<string, Setting>(files.exists("setup.cfg") ? setupCfgKeys(files) : []);
  const own = pyproject.table("tool", "setuptools") ?? {};
  if (files.exists("setup.py")) {
    const { setupPyKeys } = await import("./setup-py.ts");
    for (const [key, setting] of await setupPyKeys(files, warn, own)) settings.set(key, setting);
  }
  for (const [key, value] of Object.entries(own)) {
    const locate = (path: KeyPath): Location =>
      pyproject.locate("tool", "setuptools", key, ...path);
    settings.set(key, { value, locate });
  }
  for (const key of UNSUPPORTED.filter((key) => settings.has(key))) {
    throw new DynametaError(`setuptools' ${quote(key)} is not supported`, {
      location: settings.get(key)?.locate([]),
      help: "dynameta compiles only Rust and runs no Python: do this work in build.rs, or keep setuptools",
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
