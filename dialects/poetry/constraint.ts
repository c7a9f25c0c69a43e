/** Poetry's version constraints, as PEP 440 specifiers and PEP 508 markers. */

import {
  DynametaError,
  formatSpecifiers,
  formatVersion,
  parseSpecifiers,
  quote,
  requireVersion,
  type Specifier,
  satisfies,
} from "../../core/sdk.ts";
import { joinRanges, type Range } from "./ranges.ts";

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

/**
 * `requires-python`, where a bare `3.9` means that whole series. To Poetry itself a `!=` is a gap
 * like any other, so that `!=3.9.7` is lost.
 */
export function requiresPython(constraint: string, isPoetry = false): string {
  const ranges = parseConstraint(constraint);
  const range = joinRanges(ranges);
  if (range === undefined || (isPoetry && hasHole(range))) {
    const allowed = PYTHON_SERIES.filter((series) => ranges.some((one) => touches(one, series)));
    if (allowed.length === 0) {
      throw new DynametaError(`${quote(constraint)} allows no known Python`, {
        help: "write one range, such as `>=3.10`",
      });
    }
    const gaps = PYTHON_SERIES.filter((series) => !allowed.includes(series));
    return [`>=${allowed[0]}`, ...gaps.map((series) => `!=${series}.*`)].join(",");
  }
  const [only] = range;
  if (range.length === 1 && only?.operator === "==" && /^\d+(?:\.\d+)?$/.test(only.version)) {
    return specifiersOf(only.version.includes(".") ? `~${only.version}` : `^${only.version}.0`);
  }
  return formatSpecifiers(range);
}

function hasHole(range: Range): boolean {
  const bounds = formatSpecifiers(range.filter(({ operator }) => operator !== "!="));
  return range.some(
    ({ operator, version }) => operator === "!=" && satisfies(version.replace(".*", ""), bounds),
  );
}

/** Whether `constraint` allows some release of a series such as `3.9`. */
export function allowsSeries(constraint: string, series: string): boolean {
  return parseConstraint(constraint).some((range) => touches(range, series));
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
