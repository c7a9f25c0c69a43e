import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import { LIMITS, limitError } from "../limits.ts";
import type { ProjectTable } from "../project/fields.ts";
import { allOfMarkers, formatMarker, type Marker } from "../standards/marker.ts";
import { normalizeName } from "../standards/names.ts";
import { formatRequirement, parseRequirement } from "../standards/requirement.ts";

/** An extra, and the markers of the references that led to it. */
interface Wanted {
  readonly extra: string;
  readonly conditions: readonly Marker[];
}

/** `all = ["demo[a,b]"]` means this project's extras, not a release of it from an index. */
export function refersToItself(text: string, { name = "" }: Partial<ProjectTable>): boolean {
  return normalizeName(parseRequirement(text).name) === normalizeName(name);
}

/**
 * The dependencies and those of `extras`, as the lines of a requirements file. An extra that the
 * project lacks is an error, unless `areExtrasPartial` says that not all of them are known.
 */
export function listRequirements(
  project: Partial<ProjectTable>,
  extras: readonly string[],
  areExtrasPartial = false,
): string[] {
  const available = new Map(Object.entries(project["optional-dependencies"] ?? {}));
  const lines = new Set<string>();
  const queue: Wanted[] = extras.map((extra) => ({ extra: normalizeName(extra), conditions: [] }));
  const add = (texts: readonly string[], inherited: readonly Marker[]): void => {
    for (const text of texts) {
      const requirement = parseRequirement(text);
      const conditions = withCondition(inherited, requirement.marker);
      if (refersToItself(text, project)) {
        for (const extra of requirement.extras) {
          queue.push({ extra: normalizeName(extra), conditions });
        }
      } else lines.add(formatRequirement({ ...requirement, marker: allOfMarkers(conditions) }));
    }
  };
  add(project.dependencies ?? [], []);
  const done: Wanted[] = [];
  for (const wanted of queue) {
    if (done.some((earlier) => covers(earlier, wanted))) continue;
    if (done.push(wanted) > LIMITS.includeCount) {
      throw limitError("the number of references between extras", LIMITS.includeCount);
    }
    const requirements = available.get(wanted.extra);
    if (requirements !== undefined) add(requirements, wanted.conditions);
    else if (!areExtrasPartial) throw unknownExtra(project, wanted.extra);
  }
  return [...lines];
}

function withCondition(conditions: readonly Marker[], marker?: Marker): readonly Marker[] {
  return marker === undefined || holds(conditions, marker) ? conditions : [...conditions, marker];
}

function holds(conditions: readonly Marker[], marker: Marker): boolean {
  return conditions.map(formatMarker).includes(formatMarker(marker));
}

/** An extra that was added under fewer conditions needs no second visit. This also ends cycles. */
function covers(earlier: Wanted, { extra, conditions }: Wanted): boolean {
  return earlier.extra === extra && earlier.conditions.every((each) => holds(conditions, each));
}

function unknownExtra(project: Partial<ProjectTable>, extra: string): DynametaError {
  const available = Object.keys(project["optional-dependencies"] ?? {});
  const listed = available.length === 0 ? "it has none" : `its extras are ${available.join(", ")}`;
  return new DynametaError(`${project.name ?? "the project"} has no extra ${quote(extra)}`, {
    help: suggest(extra, available) ?? listed,
  });
}
