import { distinct, faultsOf } from "../diagnostics/collect.ts";
import { DynametaError } from "../diagnostics/diagnostic.ts";
import { findInconsistencies } from "../project/consistency.ts";
import { FIELDS, type Field, type ProjectTable } from "../project/fields.ts";
import { nameLicenseFiles } from "../project/license.ts";
import type { FieldResolver, ResolvedField } from "./field-resolver.ts";
import type { Provenance } from "./resolved.ts";
import type { Session } from "./session.ts";

/** Every field that could be resolved, and every fault that was met. */
export interface Survey {
  readonly project: Partial<ProjectTable>;
  readonly fields: ReadonlyMap<Field, ResolvedField>;
  readonly licenseFiles: ReadonlyMap<string, string>;
  readonly provenance: readonly Provenance[];
  readonly errors: readonly DynametaError[];
}

export async function surveyFields(resolver: FieldResolver, session: Session): Promise<Survey> {
  const errors = [...resolver.configurationErrors];
  const fields = new Map<Field, ResolvedField>();
  // Side by side, so that files are read while git runs.
  const results = await Promise.allSettled(FIELDS.map((field) => resolver.field(field)));
  for (const [index, result] of results.entries()) {
    if (result.status === "fulfilled") fields.set(FIELDS[index] as Field, result.value);
    else errors.push(...faultsOf(result.reason));
  }
  const given = [...fields].filter(([, { value }]) => value !== undefined);
  const project: Partial<ProjectTable> = Object.fromEntries(
    given.map(([field, { value }]) => [field, value]),
  );

  let licenseFiles = new Map<string, string>();
  try {
    licenseFiles = nameLicenseFiles(project["license-files"] ?? [], session.opened.root);
  } catch (error) {
    errors.push(...faultsOf(error));
  }
  if (licenseFiles.size > 0) project["license-files"] = [...licenseFiles.keys()];
  else delete project["license-files"];

  errors.push(...findInconsistencies(project, resolver.declaration, session.warn));
  if (session.options.strict) {
    errors.push(...session.warnings.map((warning) => new DynametaError(warning.message, warning)));
  }
  const provenance = [...fields.values()].flatMap(({ contributions }) =>
    contributions.map((each) => each.provenance),
  );
  return { project, fields, licenseFiles, provenance, errors: distinct(errors) };
}
