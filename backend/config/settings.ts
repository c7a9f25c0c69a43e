import * as v from "valibot";
import { type Location, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { checkSchemaSync } from "../../core/diagnostics/schema.ts";
import { suggest } from "../../core/diagnostics/suggest.ts";
import type { KeyPath, TomlDocument } from "../../core/files/toml.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { setuptoolsRustTable } from "../../dialects/setuptools-rust/table.ts";
import { type ForeignTable, toolTable } from "../../dialects/shared/foreign-table.ts";
import { prerequisitesSchema } from "../prerequisites/schema.ts";
import { EXTENSION_ENTRIES, setuptoolsRustSchema } from "./extension-schema.ts";
import { MATURIN_ENTRIES, maturinSchema } from "./maturin-schema.ts";
import { type AppliedOverrides, applyOverrides } from "./overrides/apply.ts";
import type { BuildFacts } from "./overrides/facts.ts";
import { OUTCOME_ENTRIES } from "./overrides/schema.ts";
import { OWN_ENTRIES } from "./own-schema.ts";
import { withoutUnknownKeys } from "./unknown-keys.ts";

/** `[tool.dynameta]`, apart from `dynamic` and `overrides`. */
export const buildSettingsSchema = v.strictObject({
  ...MATURIN_ENTRIES,
  ...EXTENSION_ENTRIES,
  ...OWN_ENTRIES,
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
  const own = checkSchemaSync(buildSettingsSchema, table, {
    name: "[tool.dynameta]",
    locate: applied.locateKey,
  });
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
  warnOfMisspeltSettings(pyproject, facts, warn);
  return settings;
}

/** Any `-C` key may be meant for a source or an override, so only a near miss is worth a word. */
function warnOfMisspeltSettings({ text }: TomlDocument, facts: BuildFacts, warn: Warn): void {
  const known = [...Object.keys(buildSettingsSchema.entries), "build-args", "maturin", "version"];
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
function knownPart({ table, locateKey }: ForeignTable, warn: Warn): unknown {
  return withoutUnknownKeys(table, maturinSchema, (path, known) => {
    const key = String(path.at(-1));
    const names = ["tool", "maturin", ...path.slice(0, -1)].filter(
      (part) => typeof part === "string",
    );
    warn(`unknown key ${quote(key)} in [${names.join(".")}] has no effect`, {
      location: locateKey(path),
      help: suggest(key, known) ?? "remove it; maturin ignores it too",
    });
  });
}
