import { compareVersions, formatVersion, requireVersion, type Specifier } from "../../core/sdk.ts";

/** All must hold. Empty for any version. */
export type Range = readonly Specifier[];

/** A missing bound leaves that side open. */
interface Interval {
  readonly lower: Specifier | undefined;
  readonly upper: Specifier | undefined;
}

/** The one range that the alternatives add up to, if they leave no gap. */
export function joinRanges(ranges: readonly Range[]): Range | undefined {
  if (ranges.length === 1) return ranges[0];
  if (ranges.flat().some(({ operator }) => operator === "!=")) return undefined;
  const [first, ...rest] = ranges.map(intervalOf).sort((a, b) => compareLower(a.lower, b.lower));
  let upper = first?.upper;
  for (const next of rest) {
    if (upper === undefined) break;
    if (next.lower !== undefined && compareCuts(next.lower, upper) > 0) return undefined;
    if (next.upper === undefined || compareCuts(next.upper, upper) > 0) upper = next.upper;
  }
  return [first?.lower, upper].filter((bound) => bound !== undefined);
}

function intervalOf(range: Range): Interval {
  const bounds = range.flatMap(boundsOf).sort(compareCuts);
  return {
    lower: bounds.findLast(({ operator }) => operator.startsWith(">")),
    upper: bounds.find(({ operator }) => operator.startsWith("<")),
  };
}

function boundsOf(specifier: Specifier): Specifier[] {
  if (specifier.operator !== "==") return [specifier];
  const version = specifier.version.replace(/\.\*$/, "");
  const lower: Specifier = { operator: ">=", version };
  if (version === specifier.version) return [lower, { operator: "<=", version }];
  const { epoch, release } = requireVersion(version);
  const next = release.with(-1, (release.at(-1) ?? 0n) + 1n);
  return [lower, { operator: "<", version: formatVersion({ epoch, release: next }) }];
}

function compareLower(a: Specifier | undefined, b: Specifier | undefined): number {
  return a && b ? compareCuts(a, b) : Number(b === undefined) - Number(a === undefined);
}

/** `>=` and `<` cut the line of versions just before theirs, `>` and `<=` just after. */
function compareCuts(a: Specifier, b: Specifier): number {
  const isAfter = ({ operator }: Specifier) => Number(operator === ">" || operator === "<=");
  const order = compareVersions(requireVersion(a.version), requireVersion(b.version));
  return order || isAfter(a) - isAfter(b);
}
