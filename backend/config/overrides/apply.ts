import type * as v from "valibot";
import { DynametaError, type Location, quote } from "../../../core/diagnostics/diagnostic.ts";
import { checkSchemaSync } from "../../../core/diagnostics/schema.ts";
import {
  isTable,
  type KeyPath,
  type Table,
  type TomlDocument,
  valueAt,
} from "../../../core/files/toml.ts";
import type { ForeignTable } from "../../../dialects/shared/foreign-table.ts";
import { commandLineChanges } from "./command-line.ts";
import type { BuildFacts } from "./facts.ts";
import { originOf, type Sourced } from "./located-value.ts";
import type { OverrideMatch } from "./match.ts";
import { type MergeRules, mergeSettings } from "./merge.ts";
import { inheritSchema } from "./schema.ts";

const TABLE = ["tool", "dynameta"];
const OVERRIDES = [...TABLE, "overrides"];

/** The first part of the origin of a value that is not in `[tool.dynameta]` or an override. */
const FOREIGN = "foreign";

export interface AppliedOverrides {
  /** `[tool.dynameta]` without `overrides`, not yet validated. */
  readonly table: Table;
  /** Where the value under `path` was written; `undefined` if it came from `-C`. */
  locate(path: KeyPath): Location | undefined;
  locateKey(path: KeyPath): Location | undefined;
  readonly overrides: readonly OverrideMatch[];
  /** Whether an override tests `if.failed`, so that a failed build is worth a second try. */
  readonly retries: boolean;
}

/** Our table, then the overrides that match from the top down, then `-C`, typed by `schemas`. */
export async function applyOverrides(
  pyproject: TomlDocument,
  facts: BuildFacts,
  schemas: v.ObjectEntries,
  foreignTables: readonly ForeignTable[],
): Promise<AppliedOverrides> {
  const plain = plainRules(foreignTables);
  const { overrides: _, ...base } = pyproject.table(...TABLE) ?? {};
  if (base.fail === true) {
    throw new DynametaError("`fail = true` would refuse every build", {
      location: pyproject.locateKey(...TABLE, "fail"),
      help: "move it into a [[tool.dynameta.overrides]], below the conditions to refuse under",
    });
  }
  let settings: Sourced = { value: base, origin: TABLE };
  const tables = readOverrides(pyproject);
  const overrides: OverrideMatch[] = [];
  for (const [index, { if: _if, inherit: _inherit, ...changes }] of tables.entries()) {
    const origin = [...OVERRIDES, index];
    const match = await (await import("./match.ts")).matchOverride(pyproject, origin, facts);
    overrides.push(match);
    if (!match.matched) continue;
    const rules = { ...plain, ...inheritRules(pyproject, origin, changes) };
    settings = mergeSettings(settings, { value: changes, origin }, rules);
  }
  for (const change of commandLineChanges(facts.settings, schemas)) {
    settings = mergeSettings(settings, change, plain);
  }
  const place = (method: "locate" | "locateKey") => (path: KeyPath) => {
    const origin = originOf(settings, path);
    if (origin?.[0] === FOREIGN) return foreignTables[Number(origin[1])]?.[method](origin.slice(2));
    return origin && pyproject[method](...origin);
  };
  const table = settings.value as Table;
  if (isTable(table.messages)) {
    (await import("./messages.ts")).checkMessages(table.messages, place("locate"));
  }
  const retries = tables.some(testsFailed);
  return { table, locate: place("locate"), locateKey: place("locateKey"), overrides, retries };
}

function readOverrides(pyproject: TomlDocument): Table[] {
  const tables = pyproject.get(...OVERRIDES) ?? [];
  if (!Array.isArray(tables) || !tables.every(isTable)) {
    throw new DynametaError("`tool.dynameta.overrides` must be an array of tables", {
      location: pyproject.locateKey(...OVERRIDES),
      help: "start each override with `[[tool.dynameta.overrides]]`, in double brackets",
    });
  }
  for (const [index, table] of tables.entries()) {
    const key = ["dynamic", "overrides"].find((each) => Object.hasOwn(table, each));
    if (key === undefined) continue;
    throw new DynametaError(`an override cannot set \`${key}\``, {
      location: pyproject.locateKey(...OVERRIDES, index, key),
      help:
        key === "dynamic"
          ? "overrides change build settings only; let the field fall back from an `env` or `setting` source"
          : "write one override with the conditions of both",
    });
  }
  return tables;
}

function testsFailed(override: Table): boolean {
  return [[], ["any"], ["not"]].some(
    (group) => valueAt(override, ["if", ...group, "failed"]) !== undefined,
  );
}

function plainRules(foreignTables: readonly ForeignTable[]): MergeRules {
  const foreign = (key: string | number) =>
    foreignTables
      .map(({ table }, index) => ({ value: valueAt(table, [key]), origin: [FOREIGN, index, key] }))
      .find(({ value }) => value !== undefined);
  return { inherit: {}, locateInherit: () => undefined, foreign };
}

function inheritRules(
  pyproject: TomlDocument,
  origin: KeyPath,
  changes: Table,
): Omit<MergeRules, "foreign"> {
  const locateInherit = (path: KeyPath) => pyproject.locateKey(...origin, "inherit", ...path);
  const subject = { name: "an override's `inherit`", locate: locateInherit };
  const inherit = checkSchemaSync(
    inheritSchema,
    pyproject.get(...origin, "inherit") ?? {},
    subject,
  );
  const paths = Object.entries(inherit).flatMap(([key, mode]) =>
    typeof mode === "string" ? [[key]] : Object.keys(mode).map((inner) => [key, inner]),
  );
  // A misspelt key would replace in silence what it was meant to add to.
  const idle = paths.find((path) => valueAt(changes, path) === undefined);
  if (idle !== undefined) {
    throw new DynametaError(`this override inherits ${quote(idle.join("."))} but does not set it`, {
      location: locateInherit(idle),
      help: "spell the key as in the setting that is to be added to, or remove it",
    });
  }
  return { inherit, locateInherit };
}
