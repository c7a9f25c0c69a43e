import type * as v from "valibot";
import {
  DynametaError,
  type Location,
  located,
  withLocation,
} from "../../../core/diagnostics/diagnostic.ts";
import { checkSchemaSync } from "../../../core/diagnostics/schema.ts";
import { isTable, type KeyPath, type TomlDocument, valueAt } from "../../../core/files/toml.ts";
import {
  type Condition,
  type Conditions,
  checkCondition,
  listConditions,
  testCondition,
  type Verdict,
} from "./conditions.ts";
import type { BuildFacts } from "./facts.ts";
import { conditionsSchema, ifSchema } from "./schema.ts";

export interface OverrideMatch {
  readonly location: Location;
  readonly matched: boolean;
  /** The facts that decided it. */
  readonly reasons: readonly string[];
}

/** Something that must hold: one condition of `if`, all of `if.any`, or one of `if.not`. */
interface Clause {
  readonly conditions: readonly Condition[];
  /** Whether one of them is to hold, or none. */
  readonly wanted: boolean;
}

/** Whether the override at `path` applies. Programs are asked last, and only if it still matters. */
export async function matchOverride(
  pyproject: TomlDocument,
  path: KeyPath,
  facts: BuildFacts,
): Promise<OverrideMatch> {
  const location = pyproject.locateKey(...path, "if");
  const test = (condition: Condition): Promise<Verdict> =>
    testCondition(condition, facts).catch((error: unknown) => {
      throw withLocation(error, pyproject.locate(...condition.path));
    });

  // An override for a later dynameta may use conditions that this one does not know.
  const version = pyproject.get(...path, "if", "dynameta-version");
  const guard = typeof version === "string" ? { "dynameta-version": version } : {};
  for (const condition of conditionsAt(pyproject, [...path, "if"], guard)) {
    const { holds, reason } = await test(condition);
    if (!holds) return { location, matched: false, reasons: [reason] };
  }

  const reasons: string[] = [];
  for (const { conditions, wanted } of cheapestFirst(readClauses(pyproject, [...path, "if"]))) {
    const verdicts: Verdict[] = [];
    for (const condition of conditions) {
      if (!verdicts.at(-1)?.holds) verdicts.push(await test(condition));
    }
    const held = verdicts.filter(({ holds }) => holds);
    const decisive = (held.length > 0 ? held : verdicts).map(({ reason }) => reason);
    if (held.length > 0 !== wanted) return { location, matched: false, reasons: decisive };
    reasons.push(...decisive);
  }
  return { location, matched: true, reasons };
}

function readClauses(pyproject: TomlDocument, path: KeyPath): Clause[] {
  const subject = (name: string, ...below: KeyPath) => ({
    name: `an override's \`${name}\``,
    locate: (keys: KeyPath) => pyproject.locateKey(...path, ...below, ...keys),
  });
  const raw = pyproject.get(...path) ?? {};
  // On their own first, so that a misspelt key gets a suggestion.
  for (const group of ["any", "not"]) {
    const table = valueAt(raw, [group]);
    if (isTable(table)) checkSchemaSync(conditionsSchema, table, subject(`if.${group}`, group));
  }
  checkSchemaSync(ifSchema, raw, subject("if"));
  // Not the schema's output, which drops a variable or setting that is called `constructor`.
  const { any, not, ...all } = raw as v.InferOutput<typeof ifSchema>;
  const required = conditionsAt(pyproject, path, all);
  const alternatives = conditionsAt(pyproject, [...path, "any"], any ?? {});
  const excluded = conditionsAt(pyproject, [...path, "not"], not ?? {});
  const isEmpty = required.length + alternatives.length + excluded.length === 0;
  if (isEmpty || (any && alternatives.length === 0) || (not && excluded.length === 0)) {
    throw new DynametaError("an override needs a condition in its `if`, `if.any` or `if.not`", {
      location: pyproject.locateKey(...path.slice(0, -1)),
      help: "add one, such as `if.env.NAME = true`; settings that always apply go in [tool.dynameta]",
    });
  }
  return [
    ...required.map((condition) => ({ conditions: [condition], wanted: true })),
    ...(any ? [{ conditions: alternatives, wanted: true }] : []),
    ...excluded.map((condition) => ({ conditions: [condition], wanted: false })),
  ];
}

/** The checked conditions of the table at `path`, with their paths in the document. */
function conditionsAt(pyproject: TomlDocument, path: KeyPath, table: Conditions): Condition[] {
  return listConditions(table).map((condition) => {
    const full = [...path, ...condition.path];
    located(pyproject.locate(...full), () => checkCondition(condition));
    return { ...condition, path: full };
  });
}

function cheapestFirst(clauses: readonly Clause[]): Clause[] {
  const cost = ({ subject }: Condition) => Number(subject.isCostly === true);
  const total = ({ conditions }: Clause) => conditions.reduce((sum, each) => sum + cost(each), 0);
  return clauses
    .map((clause) => ({
      ...clause,
      conditions: clause.conditions.toSorted((a, b) => cost(a) - cost(b)),
    }))
    .toSorted((a, b) => total(a) - total(b));
}
