import { type JsonSchema, toJsonSchemaDefs } from "@valibot/to-json-schema";
import * as v from "valibot";
import { FIELDS, isTableField } from "../../core/project/fields.ts";
import { registry } from "../../dialects/registry.ts";
import { overridesSchema } from "./overrides/schema.ts";
import { buildSettingsSchema } from "./settings.ts";

/** `[tool.dynameta]` for editors, from the schemas that validate it. */
export async function buildJsonSchema(): Promise<JsonSchema> {
  const builtIns: Record<string, v.GenericSchema> = {};
  for (const [name, load] of registry.builtIns) {
    const { options, description = name } = await load();
    builtIns[`${name}-source`] = v.pipe(options as v.GenericSchema, v.description(description));
  }
  const thirdParty = v.looseObject({
    provider: v.pipe(v.string(), v.description("A third-party provider's path or package")),
  });
  const source = v.union([...Object.values(builtIns), thirdParty]);
  const sources = v.union([source, v.pipe(v.array(source), v.minLength(1))]);
  const fields = FIELDS.map((field) => [
    field,
    v.optional(isTableField(field) ? v.union([sources, v.record(v.string(), sources)]) : sources),
  ]);
  const { entries } = buildSettingsSchema;
  const table = v.strictObject({
    dynamic: v.optional(
      v.pipe(
        v.strictObject(Object.fromEntries(fields)),
        v.description("By dynamic field: a source, or a fallback list of sources."),
      ),
    ),
    ...entries,
    overrides: v.optional(overridesSchema(entries)),
  });
  // Checks that JSON Schema cannot express are left to `dynameta check`.
  const { table: top, ...$defs } = toJsonSchemaDefs(
    { table, sources, source, ...builtIns, ...entries },
    { errorMode: "ignore", typeMode: "input" },
  );
  const $schema = "http://json-schema.org/draft-07/schema#";
  return { $schema, title: "[tool.dynameta]", ...top, $defs };
}
