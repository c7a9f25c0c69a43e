/** Poetry's version constraints, as PEP 440 specifiers and PEP 508 markers. */

import {
  compareVersions,
  DynametaError,
  formatSpecifiers,
  formatVersion,
  parseSpecifiers,
  quote,
  requireVersion,
  type Specifier,
  satisfies,
} from "../../core/sdk.ts";

/** All must hold. Empty for any version. */
type Range = readonly Specifier[];

/** The specifiers of a dependency. PEP 440 has no "or", so alternatives must join up. */
export function specifiersOf(constraint: string): string {
  const range = joinRanges(parseConstraint(constraint));
  if (range !== undefined) return formatSpecifiers(range);
  throw new DynametaError(`the alternatives in ${quote(constraint)} have no PEP 440 form`, {
    help: "write one range, and leave the gap out with `!=`, as in `>=1,<4,!=2.*`",
  });
}

/** The series that Poetry knows, by which it spells out a constraint with gaps. */
export const PYTHON_SERIES = ["2.7", ...Array.from({ length: 16 }, (_, minor) => `3.${minor}`)];

/** `requires-python`, where a bare `3.9` means that whole series. */
export function requiresPython(constraint: string): string {
  const ranges = parseConstraint(constraint);
  const range = joinRanges(ranges);
  if (range === undefined) {
    const allowed = PYTHON_SERIES.filter((series) => ranges.some((one) => touches(one, series)));
    const gaps = PYTHON_SERIES.filter((series) => !allowed.includes(series));
    const lowest = allowed.slice(0, 1).map((series) => `>=${series}`);
    return [...lowest, ...gaps.map((series) => `!=${series}.*`)].join(",");
  }
  const [only] = range;
  if (range.length === 1 && only?.operator === "==" && /^\d+(?:\.\d+)?$/.test(only.version)) {
    return specifiersOf(only.version.includes(".") ? `~${only.version}` : `^${only.version}.0`);
  }
  return formatSpecifiers(range);
}

/** Whether `constraint` allows exactly `version`. */
export function allows(constraint: string, version: string): boolean {
  return parseConstraint(constraint).some((range) => satisfies(version, formatSpecifiers(range)));
}

/** A dependency's `python` key as a marker; empty if every Python is allowed. */
export function pythonMarker(constraint: string): string {
  const ranges = parseConstraint(constraint);
  if (ranges.some((range) => range.length === 0)) return "";
  return ranges.map((range) => range.map(comparison).join(" and ")).join(" or ");
}

/** `python_version` has two parts, so to Poetry `>3.8` is a bound on the full version. */
function comparison({ operator, version }: Specifier): string {
  if (/^\d+\.\d+\.\*$/.test(version)) return `python_version ${operator} "${version.slice(0, -2)}"`;
  const parts = version.split(".");
  if (parts.length < 3 && [">", "<=", "!="].includes(operator) && !version.endsWith("*")) {
    return `python_full_version ${operator} "${[...parts, 0, 0].slice(0, 3).join(".")}"`;
  }
  return `${parts.length < 3 ? "python_version" : "python_full_version"} ${operator} "${version}"`;
}

/** Alternatives are separated by `|` or `||`, and their parts by commas or spaces. */
function parseConstraint(constraint: string): Range[] {
  return constraint.split(/\|\|?/).map((alternative) => {
    const parts = alternative.replace(/([\^~=<>!])\s+/g, "$1").split(/[\s,]+/);
    return parts.filter((part) => part !== "").flatMap(parsePart);
  });
}

function parsePart(part: string): Range {
  if (/^v?[x*](?:\.[x*])*$/i.test(part)) return [];
  const [, operator = "", text = ""] = /^(\^|~=?|[<>!=]=?)?(.*)$/.exec(part) ?? [];
  if (!["^", "~", "~="].includes(operator)) {
    return parseSpecifiers(`${["", "="].includes(operator) ? "==" : operator}${text}`);
  }
  const { epoch, release } = requireVersion(text);
  const bumped = bumpedPart(operator, release);
  const next = release.map((number, at) =>
    at < bumped ? number : at === bumped ? number + 1n : 0n,
  );
  return parseSpecifiers(`>=${text},<${formatVersion({ epoch, release: next })}`);
}

/** Which number of `release` the upper bound raises. */
function bumpedPart(operator: string, release: readonly bigint[]): number {
  const last = release.length - 1;
  if (operator === "~") return Math.min(1, last);
  if (operator === "~=") return Math.max(0, last - 1);
  const firstNonZero = release.findIndex((number) => number > 0n);
  return Math.min(firstNonZero === -1 ? last : firstNonZero, 2);
}

/** Whether `range` allows some release of a series such as `3.9`. */
function touches(range: Range, series: string): boolean {
  const inside = range
    .map(({ version }) => version)
    .filter((version) => version.startsWith(`${series}.`) && !version.endsWith("*"));
  const samples = [series, `${series}.999`, ...inside];
  return samples.some((version) => satisfies(version, formatSpecifiers(range)));
}

/** The one range that the alternatives add up to, if they leave no gap. */
function joinRanges(ranges: readonly Range[]): Range | undefined {
  if (ranges.length === 1) return ranges[0];
  const intervals = ranges.map(intervalOf);
  if (!intervals.every((interval) => interval !== undefined)) return undefined;
  const [first, ...rest] = intervals.sort((a, b) => compare(a.from ?? "0", b.from ?? "0"));
  let below = first?.below;
  for (const next of rest) {
    if (below === undefined) break;
    if (compare(next.from ?? "0", below) > 0) return undefined;
    if (next.below === undefined || compare(next.below, below) > 0) below = next.below;
  }
  return parseSpecifiers(`${first?.from ? `>=${first.from}` : ""},${below ? `<${below}` : ""}`);
}

interface Interval {
  readonly from: string | undefined;
  readonly below: string | undefined;
}

function intervalOf(range: Range): Interval | undefined {
  const bounds = range.flatMap((specifier) =>
    specifier.operator === "==" && specifier.version.endsWith(".*")
      ? parsePart(`~=${specifier.version.replace("*", "0")}`)
      : specifier,
  );
  const from = bounds.find(({ operator }) => operator === ">=")?.version;
  const below = bounds.find(({ operator }) => operator === "<")?.version;
  const used = [from, below].filter((bound) => bound !== undefined);
  return used.length === bounds.length ? { from, below } : undefined;
}

function compare(a: string, b: string): number {
  return compareVersions(requireVersion(a), requireVersion(b));
}
