/** uv-dynamic-versioning, a plugin of hatch: its version source. */

import * as v from "valibot";
import { defineProvider, type Source, type TomlDocument } from "../../core/sdk.ts";
import { readPosition } from "../dunamai/history.ts";
import { DUNAMAI_KEYS } from "../dunamai/settings.ts";
import { serialize, versionFromFile } from "../dunamai/version.ts";
import { toolTable } from "../shared/foreign-table.ts";
import { fallbackVersion } from "../shared/git-describe.ts";
import { pluginSource, repositoryOf } from "../shared/version-plugin.ts";

export const NAME = "uv-dynamic-versioning";

export const settingsSchema = v.strictObject({
  ...DUNAMAI_KEYS,
  "fallback-version": v.optional(v.string()),
});

const provider = defineProvider({
  name: NAME,
  options: settingsSchema,
  fields: ["version"],
  uses: "environment",
  async resolve(context) {
    const { options, environment } = context;
    const given =
      environment.UV_DYNAMIC_VERSIONING_BYPASS || (await versionFromFile(context, options));
    if (given) return given;
    const repository = repositoryOf(context);
    if (repository)
      return serialize(await readPosition(repository, options, context, NAME), options);
    const reason = "the project is in no git repository";
    const fallback = options["fallback-version"] || undefined;
    return (
      fallbackVersion(context, "fallback-version", fallback, reason) ?? context.nothing(reason)
    );
  },
});

export function uvVersionSource(pyproject: TomlDocument): Source {
  return pluginSource(provider, settingsSchema, toolTable(pyproject, NAME));
}
