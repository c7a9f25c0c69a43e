import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import type { ProjectTable } from "../project/fields.ts";
import { normalizeName } from "../standards/names.ts";
import { parseRequirement } from "../standards/requirement.ts";

/** The dependencies and those of `extras`, as the lines of a requirements file. */
export function listRequirements(project: ProjectTable, extras: readonly string[]): string[] {
  const available = new Map(Object.entries(project["optional-dependencies"] ?? {}));
  const lines = new Set(project.dependencies);
  const wanted = new Set(extras.map(normalizeName));
  for (const extra of wanted) {
    const requirements = available.get(extra);
    if (requirements === undefined) throw unknownExtra(project.name, extra, [...available.keys()]);
    for (const text of requirements) {
      const { name, extras: others, marker } = parseRequirement(text);
      // `all = ["demo[a,b]"]` means this project's extras, not a release of it from an index.
      if (normalizeName(name) === normalizeName(project.name) && marker === undefined) {
        for (const other of others) wanted.add(normalizeName(other));
      } else lines.add(text);
    }
  }
  return [...lines];
}

function unknownExtra(project: string, extra: string, available: string[]): DynametaError {
  const listed = available.length === 0 ? "it has none" : `its extras are ${available.join(", ")}`;
  return new DynametaError(`${project} has no extra ${quote(extra)}`, {
    help: suggest(extra, available) ?? listed,
  });
}
