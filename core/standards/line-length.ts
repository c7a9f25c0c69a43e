import type { Location } from "../diagnostics/diagnostic.ts";
import { LIMITS, limitError } from "../limits.ts";

/** Parsing a line takes some fifty times the memory of its text, so it may not fill a file. */
export function checkLineLength(text: string, what: string, locate?: () => Location): void {
  if (text.length <= LIMITS.lineLength) return;
  throw limitError(`the length of ${what}`, LIMITS.lineLength, locate?.());
}
