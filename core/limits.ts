import { DynametaError, type Location } from "./diagnostics/diagnostic.ts";

const MIB = 1024 * 1024;

/** Bounds on hostile or runaway input, each well above real use. `docs/trust.md` lists them. */
export const LIMITS = {
  /** A file read for metadata or configuration. Files that are only packed have no limit. */
  fileBytes: 16 * MIB,
  /** One requirement, list of specifiers, licence expression or line of a requirements file. */
  lineLength: MIB,
  includeDepth: 32,
  includeCount: 1000,
  /** Parentheses in a marker, and nested expressions, regex groups, values or sources. */
  nesting: 100,
  /** Characters or items in one evaluated value. */
  valueSize: 16 * MIB,
  regexMilliseconds: 1000,
  /** Compiling a regex cannot be timed out, so its length is bounded too. */
  regexLength: 10_000,
  unpackedBytes: 2048 * MIB,
  archiveMembers: 500_000,
  providerSeconds: 120,
} as const;

export function limitError(what: string, limit: number | string, location?: Location): Error {
  return new DynametaError(`${what} is past the limit of ${limit}`, {
    location,
    help: "check the input for a runaway value; dynameta's docs/trust.md lists every limit",
  });
}
