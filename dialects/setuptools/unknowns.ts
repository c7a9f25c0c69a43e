/** The parts of setup.py's values that only running it could give. */

import { basename } from "node:path";
import { DynametaError, type Location, quote, type Source } from "../../core/sdk.ts";
import { Imported } from "../../static-python/evaluate/imported.ts";
import { needsRunningSource } from "../shared/needs-running.ts";

/** The first part of a value that is not plain data. */
export function unknownIn(value: unknown): Imported | DynametaError | undefined {
  // A set, since a variable's value may stand in many places.
  const parts = new Set([value]);
  for (const part of parts) {
    if (part instanceof Imported || part instanceof DynametaError) return part;
    if (typeof part === "object") for (const inner of Object.values(part ?? {})) parts.add(inner);
  }
  return undefined;
}

/** Why a value is not plain data, and where that started, as the notes of a diagnostic. */
export function causeOf(value: unknown): string[] {
  const part = unknownIn(value);
  if (part === undefined) return [];
  if (part instanceof Imported) return [`it comes from ${quote(part.name)}`];
  const { file, line } = part.location ?? {};
  const place = file === undefined || line === undefined ? "" : `${basename(file)}, line ${line}: `;
  return [place + part.message, ...part.notes];
}

export function unknownSource(value: unknown, location: Location): Source {
  return needsRunningSource("setup.py", location, causeOf(value));
}
