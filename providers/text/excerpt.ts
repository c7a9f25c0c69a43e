import { DynametaError, quote } from "../../core/sdk.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";

/** The keys with which readme plugins cut a fragment out of a file. */
export interface Cuts {
  readonly path: string;
  readonly "start-after"?: string | undefined;
  readonly "start-at"?: string | undefined;
  readonly "end-before"?: string | undefined;
  readonly "end-at"?: string | undefined;
  readonly pattern?: string | undefined;
}

/** Cuts the start, then the end, then takes the pattern's first group. A miss is an error. */
export function excerpt(whole: string, cuts: Cuts): string {
  const missing = (what: string) =>
    new DynametaError(`${quote(what)} is not found in the fragment of ${quote(cuts.path)}`, {
      help: "correct the fragment, or restore that text in the file",
    });
  function offsetIn(text: string, before: keyof Cuts, after: keyof Cuts): number | undefined {
    if (cuts[before] !== undefined && cuts[after] !== undefined) {
      throw new DynametaError(`a fragment has both \`${before}\` and \`${after}\``, {
        help: "keep one of them",
      });
    }
    const marker = cuts[before] ?? cuts[after];
    if (marker === undefined) return undefined;
    if (!text.includes(marker)) throw missing(marker);
    return text.indexOf(marker) + (cuts[after]?.length ?? 0);
  }
  const tail = whole.slice(offsetIn(whole, "start-at", "start-after"));
  const part = tail.slice(0, offsetIn(tail, "end-before", "end-at"));
  if (!cuts.pattern) return part;
  const captured = new PythonRegex(cuts.pattern, "s").search(part)?.groups[1];
  if (captured === undefined) throw missing(cuts.pattern);
  return captured;
}
