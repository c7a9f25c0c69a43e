import { DynametaError, quote } from "../diagnostics/diagnostic.ts";

/** The most that a tar header's eleven octal digits hold: the year 2242. */
const MAX_SECONDS = 8 ** 11 - 1;

/** `SOURCE_DATE_EPOCH`, in seconds since 1970. Empty counts as unset. */
export function sourceDateEpoch(
  environment: Readonly<Record<string, string | undefined>>,
): number | undefined {
  const text = environment.SOURCE_DATE_EPOCH?.trim();
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= MAX_SECONDS) return Number(text);
  throw new DynametaError(`SOURCE_DATE_EPOCH is ${quote(text)}, which is not a time`, {
    help: "give whole seconds since 1970, as `git log -1 --format=%ct` prints them, or unset it",
  });
}
