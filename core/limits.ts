import { DynametaError, type Location } from "./diagnostics/diagnostic.ts";

const MIB = 1024 * 1024;

/** Bounds on hostile or runaway input, each well above real use. `docs/reference/trust.md` lists them. */
export const LIMITS = {
  /** A file read for metadata or configuration. Files that are only packed have no limit. */
  fileBytes: 16 * MIB,
  /** One requirement, list of specifiers, licence expression or line of a requirements file. */
  lineLength: MIB,
  /** Lines with a requirement, in the files of one field. */
  requirementCount: 200_000,
  includeDepth: 32,
  includeCount: 1000,
  /** Parentheses in a marker, and nested expressions, regex groups, values or sources. */
  nesting: 100,
  /** Characters or items in one evaluated value. */
  valueSize: 16 * MIB,
  /** Tokens in the Python statements that one value needs. Each takes about a kilobyte to parse. */
  pythonTokens: 250_000,
  regexMilliseconds: 1000,
  /** Compiling a regex cannot be timed out, so its length is bounded too. */
  regexLength: 10_000,
  /** As a JavaScript regex, in which a Unicode class or a case-blind letter is spelt out. */
  expandedRegexLength: 100_000,
  unpackedBytes: 2048 * MIB,
  archiveMembers: 500_000,
  /** The name and attributes of a member, in a tar file that is read. */
  tarHeaderBytes: 64 * 1024,
  /** Where a link in a zip file leads. No system takes a longer path. */
  linkBytes: 4096,
  /** LLVM's dynamic symbols and their names take 4 MB. */
  elfTableBytes: 128 * MIB,
  gitOutputBytes: 256 * MIB,
  providerSeconds: 120,
  /** Installing a build backend and calling it. One that has no hook for metadata builds a wheel. */
  backendSeconds: 600,
} as const;

export function limitError(what: string, limit: number | string, location?: Location): Error {
  return new DynametaError(`${what} is past the limit of ${limit}`, {
    location,
    help: "check the input for a runaway value; dynameta's docs/reference/trust.md lists every limit",
  });
}
