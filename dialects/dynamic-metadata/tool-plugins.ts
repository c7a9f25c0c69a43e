/** scikit-build-core's plugins that stand for another tool, and read that tool's table. */

import * as v from "valibot";
import {
  type DialectContext,
  DynametaError,
  type Field,
  Nothing,
  type Source,
} from "../../core/sdk.ts";
import { fancyReadmeSource } from "../hatch/fancy-readme.ts";
import { scmSource } from "../setuptools-scm/source.ts";
import type { Entry, EntryConfig } from "./entry.ts";
import { entryFor, readSettings } from "./entry.ts";

export function setuptoolsScm(config: EntryConfig, dialect: DialectContext): Entry {
  const { pyproject } = dialect;
  const table = pyproject.get("tool", "setuptools_scm") ? "setuptools_scm" : "vcs-versioning";
  const options = pyproject.table("tool", table) ?? {};
  const source = scmSource(options, config.locate(["provider"]), (path) =>
    pyproject.locate("tool", table, ...path),
  );
  return { ...entryFrom(config, "version", source), source };
}

export function fancyReadme(config: EntryConfig, dialect: DialectContext): Entry {
  return entryFrom(config, "readme", fancyReadmeSource(dialect));
}

function entryFrom(config: EntryConfig, field: Field, source: Source): Entry {
  readSettings(config, { field: v.optional(v.literal(field)) });
  return entryFor(config, field, async ({ context }) => {
    const value = await context.resolveSource(source, { field });
    if (!(value instanceof Nothing)) return value;
    const otherWay = field === "version" ? ", or pass `-C version=...`" : "";
    throw new DynametaError(`this plugin has no ${field}: ${value.reason}`, {
      help: `supply what is missing${otherWay}`,
    });
  });
}
