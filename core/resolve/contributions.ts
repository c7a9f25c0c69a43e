import { located } from "../diagnostics/diagnostic.ts";
import { extendValue } from "../project/merge.ts";
import type { FieldValue } from "../project/validate.ts";
import type { Provenance } from "./resolved.ts";

/** One contribution to a field: its static value, or what one rule gave. */
export interface Part {
  readonly value: FieldValue;
  readonly perWheel: boolean;
  readonly provenance: Provenance;
}

/** A part that no source gave. */
export function fixedPart(
  value: FieldValue,
  provenance: Omit<Provenance, "files" | "passedOver">,
): Part {
  return { value, perWheel: false, provenance: { ...provenance, files: [], passedOver: [] } };
}

export function mergeParts(parts: readonly Part[]): FieldValue {
  let merged: FieldValue;
  for (const { value, provenance } of parts) {
    if (value === undefined) continue;
    const extend = (): FieldValue => extendValue(merged, value, provenance.field);
    merged = provenance.location === undefined ? extend() : located(provenance.location, extend);
  }
  return merged;
}
