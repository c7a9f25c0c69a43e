/** `[[tool.dynamic-metadata]]`: an ordered list of plugins. */

import * as v from "valibot";
import {
  checkSchemaSync,
  type Dialect,
  DynametaError,
  type KeyPath,
  LIMITS,
  limitError,
  valueAt,
} from "../../core/sdk.ts";
import { dynamicFields } from "../shared/tool.ts";
import { type Entry, requireDeclared } from "./entry.ts";
import { loadEntry } from "./plugins.ts";
import { rulesFromEntries } from "./walk.ts";

const TABLE = ["tool", "dynamic-metadata"];

const schema = v.array(
  v.looseObject({
    provider: v.union(
      [v.string(), v.strictObject({ path: v.string(), module: v.string() })],
      'expected the name of a plugin, or `{ path = "...", module = "..." }`',
    ),
  }),
  "expected an array of tables: write `[[tool.dynamic-metadata]]`, with two brackets",
);

const dynamicMetadata: Dialect = async (context) => {
  const { pyproject } = context;
  const tables = checkSchemaSync(schema, pyproject.get(...TABLE), {
    name: "[[tool.dynamic-metadata]]",
    locate: (path) => pyproject.locate(...TABLE, ...path),
  });
  if (tables.length > LIMITS.includeCount) {
    throw limitError("the number of entries", LIMITS.includeCount, pyproject.locate(...TABLE));
  }
  const entries: Entry[] = [];
  // `tool` holds what backends have to say about the entry, and is no setting of the plugin.
  for (const [position, { provider, tool, ...settings }] of tables.entries()) {
    const locate = (path: KeyPath) => pyproject.locate(...TABLE, position, ...path);
    if (valueAt(tool, ["scikit-build", "config-setting"]) !== undefined) {
      throw new DynametaError(
        "config-settings of scikit-build-core are not supported in an entry",
        {
          location: locate(["tool"]),
          help: "use a `setting` or `template` source in [tool.dynameta.dynamic]",
        },
      );
    }
    const plugin =
      typeof provider === "string"
        ? { name: provider }
        : { name: provider.module, path: provider.path };
    const entry = await loadEntry({ ...plugin, settings, position, locate }, context);
    for (const field of entry.fields ?? []) {
      requireDeclared(field, dynamicFields(context), entry.location);
    }
    entries.push(entry);
  }
  return rulesFromEntries(entries, context);
};

export default dynamicMetadata;
