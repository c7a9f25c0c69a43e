import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import type { Environment } from "../../core/resolve/provider.ts";

/** 2020-01-01. Not 1980, which is 1979 in some time zones, where tools then fail to zip a file. */
const DEFAULT_SECONDS = 1_577_836_800;

/** The most that a tar header's eleven octal digits hold: the year 2242. */
const MAX_SECONDS = 8 ** 11 - 1;

/** The time that every member of an archive gets, in seconds since 1970. */
export function archiveTime(environment: Environment): number {
  const text = environment.SOURCE_DATE_EPOCH?.trim();
  if (!text) return DEFAULT_SECONDS;
  if (/^\d+$/.test(text) && Number(text) <= MAX_SECONDS) return Number(text);
  throw new DynametaError(`SOURCE_DATE_EPOCH is ${quote(text)}, which is not a time`, {
    help: "give whole seconds since 1970, as `git log -1 --format=%ct` prints them, or unset it",
  });
}
