import { distinct, faultsIn, faultsOf } from "../diagnostics/collect.ts";
import { condenseFaults } from "../diagnostics/condense.ts";
import { DynametaError } from "../diagnostics/diagnostic.ts";
import type { OtherHeaders } from "../formats/core-metadata.ts";
import { findInconsistencies } from "../project/consistency.ts";
import { FIELDS, type Field, type ProjectTable } from "../project/fields.ts";
import { nameLicenseFiles } from "../project/license.ts";
import type { FieldResolver, ResolvedField } from "./field-resolver.ts";
import type { Provenance } from "./resolved.ts";
import type { Session } from "./session.ts";
import { fillFromBackend, leaveDynamic, type Outcomes, suggestAsking } from "./unresolved.ts";

/** Every field that could be resolved, and every fault that was met. */
export interface Survey {
  readonly project: Partial<ProjectTable>;
  readonly fields: ReadonlyMap<Field, ResolvedField>;
  /** Fields that failed, or that were not asked for. */
  readonly unresolved: readonly Field[];
  readonly licenseFiles: ReadonlyMap<string, string>;
  readonly otherHeaders: OtherHeaders;
  readonly provenance: readonly Provenance[];
  readonly errors: readonly DynametaError[];
}

export async function surveyFields(resolver: FieldResolver, session: Session): Promise<Survey> {
  const outcomes = await resolveWanted(resolver, session);
  const { fields, failures } = outcomes;
  if (session.options.askBackend) await fillFromBackend(outcomes, resolver, session);
  else suggestAsking(outcomes, resolver, session);
  const unresolved = FIELDS.filter((field) => !fields.has(field));
  if (session.options.partial) await leaveDynamic(outcomes, resolver, session);

  const inOrder = new Map(FIELDS.flatMap((field) => entryOf(fields, field)));
  const given = [...inOrder].filter(([, { value }]) => value !== undefined);
  const project: Partial<ProjectTable> = Object.fromEntries(
    given.map(([field, { value }]) => [field, value]),
  );
  let licenseFiles = new Map<string, string>();
  const licenseFaults = faultsIn(() => {
    licenseFiles = nameLicenseFiles(project["license-files"] ?? [], session.opened.root);
  });
  if (licenseFiles.size > 0) project["license-files"] = [...licenseFiles.keys()];
  else delete project["license-files"];

  const errors = distinct([
    ...resolver.configurationErrors,
    ...condenseFaults(failures),
    ...licenseFaults,
    ...findInconsistencies(project, resolver.declaration, session.warn),
  ]);
  const provenance = [...inOrder.values()].flatMap(({ contributions }) =>
    contributions.map((each) => each.provenance),
  );
  const { otherHeaders } = session;
  return { project, fields: inOrder, unresolved, licenseFiles, otherHeaders, provenance, errors };
}

/** The survey's faults; under `strict`, with every warning so far as one more. */
export function errorsOf(survey: Survey, { options, warnings }: Session): DynametaError[] {
  const promoted = options.strict ? warnings : [];
  return [...survey.errors, ...promoted.map((each) => new DynametaError(each.message, each))];
}

function entryOf<Value>(map: ReadonlyMap<Field, Value>, field: Field): [Field, Value][] {
  const value = map.get(field);
  return value === undefined ? [] : [[field, value]];
}

/** The name is always tried, but its failure only counts if it is wanted. */
async function resolveWanted(resolver: FieldResolver, { options }: Session): Promise<Outcomes> {
  const isWanted = (field: Field): boolean => options.fields?.includes(field) ?? true;
  const tried = FIELDS.filter((field) => field === "name" || isWanted(field));
  // Side by side, so that files are read while git runs.
  const results = await Promise.allSettled(tried.map((field) => resolver.field(field)));
  const { fields, failures }: Outcomes = { fields: new Map(), failures: new Map() };
  for (const [index, result] of results.entries()) {
    const field = tried[index] as Field;
    if (result.status === "fulfilled") fields.set(field, result.value);
    else failures.set(field, faultsOf(result.reason));
  }
  const nameFaults = failures.get("name");
  if (nameFaults !== undefined && !resolver.declaration.exists) {
    // Whatever hides the name may hide any field, so "not given" would be a guess.
    for (const [field, { value }] of fields) {
      if (Object.keys(value ?? {}).length > 0) continue;
      fields.delete(field);
      failures.set(field, nameFaults);
    }
  }
  if (!isWanted("name")) failures.delete("name");
  return { fields, failures };
}
