import * as v from "valibot";
import { type Location, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { checkSchemaSync } from "../../core/diagnostics/schema.ts";
import { suggest } from "../../core/diagnostics/suggest.ts";
import type { KeyPath, Table, TomlDocument } from "../../core/files/toml.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { setuptoolsRustTable } from "../../dialects/setuptools-rust/table.ts";
import { type ForeignTable, toolTable } from "../../dialects/shared/foreign-table.ts";
import { prerequisitesSchema } from "../prerequisites/schema.ts";
import { EXTENSION_ENTRIES, setuptoolsRustSchema } from "./extension-schema.ts";
import { MATURIN_ENTRIES, maturinSchema, UNIMPLEMENTED_KEYS } from "./maturin-schema.ts";
import { type AppliedOverrides, applyOverrides } from "./overrides/apply.ts";
import type { BuildFacts } from "./overrides/facts.ts";
import { OUTCOME_ENTRIES } from "./overrides/schema.ts";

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
  readonly usesSetuptoolsRust: boolean;
  /** Where the value that won stands. */
  locate(key: keyof SettingValues, ...below: KeyPath): Location;
}

export async function readSettings(
  opened: OpenedProject,
  facts: BuildFacts,
  warn: Warn,
): Promise<BuildSettings> {
  const { pyproject } = opened;
  const forMaturin = toolTable(pyproject, "maturin");
  const maturin = checkSchemaSync(
    maturinSchema,
    knownPart(forMaturin, warn),
    subjectOf(forMaturin),
  );
  const forSetuptools = await setuptoolsRustTable(opened);
  const setuptoolsRust =
    forSetuptools &&
    checkSchemaSync(setuptoolsRustSchema, forSetuptools.table, subjectOf(forSetuptools));
  const foreign = forSetuptools ? [forMaturin, forSetuptools] : [forMaturin];
  const applied = await applyOverrides(pyproject, facts, buildSettingsSchema.entries, foreign);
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
    usesSetuptoolsRust: forSetuptools !== undefined,
    overrides: applied.overrides,
    retries: applied.retries,
    locate(key, ...below) {
      if (key in own) return applied.locate([key, ...below]) ?? { file: pyproject.file };
      return (key in maturin ? forMaturin : (forSetuptools ?? forMaturin)).locate([key, ...below]);
    },
  };
  for (const key of ["rust", "auditwheel"] as const) {
    if (settings.values.sbom?.[key] !== true) continue;
    warn(`\`sbom.${key}\` has no effect: dynameta generates no SBOM`, {
      location: settings.locate("sbom", key),
      help: "generate one with cargo-cyclonedx, and list it under `sbom.include`",
    });
  }
  warnOfMisspeltSettings(pyproject, facts, warn);
  return settings;
}

/** Any `-C` key may be meant for a source or an override, so only a near miss is worth a word. */
function warnOfMisspeltSettings({ text }: TomlDocument, facts: BuildFacts, warn: Warn): void {
  const known = [...Object.keys(buildSettingsSchema.entries), "build-args", "version"];
  for (const key of Object.keys(facts.settings)) {
    const [head = ""] = key.split(".");
    if (known.includes(head) || text.split(/[^\w-]+/).includes(head)) continue;
    const help = suggest(head, known);
    if (help !== undefined) warn(`${quote(`-C ${key}`)} is not a build setting`, { help });
  }
}

function subjectOf({ name, locateKey }: ForeignTable) {
  return { name, locate: locateKey };
}

/** maturin passes over keys that it does not know, so real projects have them: they only warn. */
function knownPart({ table: whole, locateKey: locate }: ForeignTable, warn: Warn): Table {
  const table = implementedPart(whole, locate, warn);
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
