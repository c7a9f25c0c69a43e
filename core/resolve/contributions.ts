import { located } from "../diagnostics/diagnostic.ts";
import { extendValue } from "../project/merge.ts";
import type { FieldValue } from "../project/validate.ts";
import type { Provenance } from "./resolved.ts";

/** A share in a field's value: what `[project]` says, or what one rule gave. */
export interface Contribution {
  readonly value: FieldValue;
  readonly perWheel: boolean;
  readonly provenance: Provenance;
}

/** One that no source gave. */
export function fixedContribution(
  value: FieldValue,
  provenance: Omit<Provenance, "files" | "passedOver">,
): Contribution {
  return { value, perWheel: false, provenance: { ...provenance, files: [], passedOver: [] } };
}

export function mergeContributions(contributions: readonly Contribution[]): FieldValue {
  let merged: FieldValue;
  for (const { value, provenance } of contributions) {
    if (value === undefined) continue;
    merged = located(provenance.location, () => extendValue(merged, value, provenance.field));
  }
  return merged;
}
