import type { Location } from "../diagnostics/diagnostic.ts";
import { LIMITS, limitError } from "../limits.ts";

/** Whatever Python's `splitlines` breaks at, and the other control characters but the tab. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: `\p{Cc}` is slow to compile
export const LINE_BREAK = /\r\n|[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029]/;

/** Parsing a line takes some fifty times the memory of its text, so it may not fill a file. */
export function checkLineLength(text: string, what: string, locate?: () => Location): void {
  if (text.length <= LIMITS.lineLength) return;
  throw limitError(`the length of ${what}`, LIMITS.lineLength, locate?.());
}
