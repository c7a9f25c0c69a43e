import * as v from "valibot";
import { type Location, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { checkSchemaSync } from "../../core/diagnostics/schema.ts";
import { suggest } from "../../core/diagnostics/suggest.ts";
import type { KeyPath, Table, TomlDocument } from "../../core/files/toml.ts";
import { type AppliedOverrides, applyOverrides } from "../overrides/apply.ts";
import type { BuildFacts } from "../overrides/facts.ts";
import { OUTCOME_ENTRIES } from "../overrides/schema.ts";
import { prerequisitesSchema } from "../prerequisites/schema.ts";
import { EXTENSION_ENTRIES, setuptoolsRustSchema } from "./extension-schema.ts";
import { MATURIN_ENTRIES, maturinSchema, UNIMPLEMENTED_KEYS } from "./maturin-schema.ts";

/** `[tool.dynameta]`, apart from `dynamic` and `overrides`. */
export const buildSettingsSchema = v.strictObject({
  ...MATURIN_ENTRIES,
  ...EXTENSION_ENTRIES,
  ...OUTCOME_ENTRIES,
  prerequisites: v.optional(prerequisitesSchema),
});

type SettingValues = v.InferOutput<typeof buildSettingsSchema>;

/** Our table over maturin's and setuptools-rust's, with overrides and `-C` applied. */
export interface BuildSettings extends Pick<AppliedOverrides, "overrides" | "retries"> {
  readonly values: SettingValues;
  readonly facts: BuildFacts;
  /** Where the value that won stands. */
  locate(key: keyof SettingValues, ...below: KeyPath): Location;
}

export async function readSettings(
  pyproject: TomlDocument,
  facts: BuildFacts,
  warn: Warn,
): Promise<BuildSettings> {
  const foreign = (tool: string) => ({
    name: `[tool.${tool}]`,
    locate: (path: KeyPath) => pyproject.locateKey("tool", tool, ...path),
  });
  const maturin = checkSchemaSync(maturinSchema, maturinTable(pyproject, warn), foreign("maturin"));
  const setuptoolsRust = checkSchemaSync(
    setuptoolsRustSchema,
    pyproject.table("tool", "setuptools-rust") ?? {},
    foreign("setuptools-rust"),
  );
  const applied = await applyOverrides(pyproject, facts, buildSettingsSchema.entries);
  const { dynamic: _, ...table } = applied.table;
  const own = checkSchemaSync(
    buildSettingsSchema,
    implementedPart(table, applied.locateKey, warn),
    {
      name: "[tool.dynameta]",
      locate: applied.locateKey,
    },
  );
  const settings: BuildSettings = {
    values: { ...maturin, ...setuptoolsRust, ...own },
    facts,
    overrides: applied.overrides,
    retries: applied.retries,
    locate(key, ...below) {
      if (key in own) return applied.locate([key, ...below]) ?? { file: pyproject.file };
      return pyproject.locate(
        "tool",
        key in maturin ? "maturin" : "setuptools-rust",
        key,
        ...below,
      );
    },
  };
  for (const key of ["rust", "auditwheel"] as const) {
    if (settings.values.sbom?.[key] !== true) continue;
    warn(`\`sbom.${key}\` has no effect: dynameta generates no SBOM`, {
      location: settings.locate("sbom", key),
      help: "generate one with cargo-cyclonedx, and list it under `sbom.include`",
    });
  }
  return settings;
}

/** maturin passes over keys that it does not know, so real projects have them: they only warn. */
function maturinTable(pyproject: TomlDocument, warn: Warn): Table {
  const locate = (path: KeyPath) => pyproject.locateKey("tool", "maturin", ...path);
  const table = implementedPart(pyproject.table("tool", "maturin") ?? {}, locate, warn);
  for (const key of Object.keys(table)) {
    if (Object.hasOwn(MATURIN_ENTRIES, key)) continue;
    delete table[key];
    warn(`unknown key ${quote(key)} in [tool.maturin] has no effect`, {
      location: locate([key]),
      help: suggest(key, Object.keys(MATURIN_ENTRIES)) ?? "remove it; maturin ignores it too",
    });
  }
  return table;
}

function implementedPart(
  table: Table,
  locate: (path: KeyPath) => Location | undefined,
  warn: Warn,
): Table {
  const implemented = { ...table };
  for (const [key, help] of UNIMPLEMENTED_KEYS) {
    if (!Object.hasOwn(table, key)) continue;
    delete implemented[key];
    warn(`\`${key}\` has no effect: dynameta does not implement it`, {
      location: locate([key]),
      help,
    });
  }
  return implemented;
}
