/** `[tool.flit.metadata]`, which flit read in place of `[project]` before release 4. */

import * as v from "valibot";
import {
  DynametaError,
  type Field,
  isTable,
  type Rule,
  readmeContentType,
  splitEntryPoints,
  type Table,
} from "../../core/sdk.ts";
import { separatePeople } from "../../providers/text/people.ts";
import { urls } from "../setuptools/fields.ts";
import { computedSource, readTable } from "../shared/computed-source.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import type { ToolContext } from "../shared/tool.ts";

const FLIT = ["tool", "flit"];

const text = v.optional(v.string());
const texts = v.optional(v.array(v.string()));
const schema = v.strictObject({
  module: v.string(),
  "dist-name": text,
  "description-file": text,
  "requires-python": text,
  license: text,
  author: text,
  "author-email": text,
  maintainer: text,
  "maintainer-email": text,
  keywords: text,
  classifiers: texts,
  requires: texts,
  "dev-requires": texts,
  "requires-extra": v.optional(v.record(v.string(), v.array(v.string()))),
  "home-page": text,
  urls: v.optional(v.record(v.string(), v.string())),
});

/** All but the version and the description, which come from the module. */
export function metadataTableRules({ pyproject }: ToolContext): Rule[] {
  const location = pyproject.locateKey(...FLIT, "metadata");
  if (!isPinnedBelow(pyproject, "flit-core", "4")) {
    throw new DynametaError("[tool.flit.metadata] is not read, as flit 4 no longer reads it", {
      location,
      help: 'move its keys into a [project] table, or require "flit_core<4"',
    });
  }
  const table = readTable(pyproject, [...FLIT, "metadata"], schema);
  const entryPoints = splitEntryPoints(
    entryPointGroups(pyproject.table(...FLIT, "entrypoints") ?? {}),
  );
  const file = table["description-file"];
  const dev = table["dev-requires"];
  const values: Partial<Record<Field, unknown>> = {
    name: table["dist-name"] ?? table.module,
    "requires-python": table["requires-python"],
    license: table.license && { text: table.license },
    authors: separatePeople(table.author ?? "", table["author-email"] ?? ""),
    maintainers: separatePeople(table.maintainer ?? "", table["maintainer-email"] ?? ""),
    keywords: table.keywords && [table.keywords],
    classifiers: table.classifiers,
    dependencies: table.requires,
    "optional-dependencies": { ...table["requires-extra"], ...(dev && { dev }) },
    urls: urls([table["home-page"], undefined, table.urls]),
    ...entryPoints,
    scripts: pyproject.table(...FLIT, "scripts") ?? entryPoints.scripts,
    readme: file !== undefined && { file, "content-type": readmeContentType(file) ?? "text/x-rst" },
  };
  return Object.entries(values)
    .filter(([, value]) => value)
    .map(([field, value]) => ({
      field: field as Field,
      sources: [computedSource("flit", location, () => value)],
    }));
}

/** A group's name may be written as dotted keys, which TOML reads as nested tables. */
function entryPointGroups(table: Table, path: readonly string[] = []): Table {
  const entries = Object.entries(table);
  const own = entries.filter(([, value]) => !isTable(value));
  const groups: Table = own.length > 0 ? { [path.join(".")]: Object.fromEntries(own) } : {};
  for (const [key, value] of entries) {
    if (isTable(value)) Object.assign(groups, entryPointGroups(value, [...path, key]));
  }
  return groups;
}
