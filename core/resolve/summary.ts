import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { HEADERS_OF_FIELD, writeCoreMetadata } from "../formats/core-metadata.ts";
import { type Field, isScalarField } from "../project/fields.ts";
import { mergeContributions } from "./contributions.ts";
import type { OpenedProject } from "./opened.ts";
import type { BuildState } from "./provider.ts";
import type { PartialProject } from "./resolved.ts";
import type { Survey } from "./survey.ts";

/** A survey as its callers see it, with the core metadata written. */
export function summarize(
  survey: Survey & { readonly warnings: readonly Diagnostic[] },
  { root, files }: OpenedProject,
  state: BuildState | undefined,
): PartialProject {
  const { project, unresolved, provenance, warnings } = survey;
  const perWheel = [...survey.fields].filter(([, each]) => each.perWheel).map(([field]) => field);
  const metadata =
    state === "sdist"
      ? writePkgInfo(survey, perWheel)
      : writeCoreMetadata(
          project,
          { fields: unresolved, onlyExtended: false },
          survey.otherHeaders,
        );
  const inputs = [...files.inputs].sort();
  return { root, project, metadata, dynamic: unresolved, perWheel, provenance, inputs, warnings };
}

/** The fields for which PKG-INFO must promise that wheels only add to them: metadata 2.6. */
export function extendedPerWheel({ fields }: Survey): Field[] {
  return [...fields]
    .filter(([field, { perWheel }]) => perWheel && HEADERS_OF_FIELD[field].length > 0)
    .filter(([, { contributions }]) => contributions[0]?.provenance.source === "static")
    .map(([field]) => field);
}

/** Under PEP 808 every wheel must repeat what PKG-INFO lists, so per-wheel items stay out of it. */
function writePkgInfo(survey: Survey, perWheel: readonly Field[]): string {
  const onlyExtended = extendedPerWheel(survey).length > 0;
  const project = { ...survey.project };
  for (const field of onlyExtended ? perWheel.filter((each) => !isScalarField(each)) : []) {
    const settled = survey.fields.get(field)?.contributions.filter((each) => !each.perWheel) ?? [];
    Object.assign(project, { [field]: mergeContributions(settled) });
  }
  const marks = { fields: [...perWheel, ...survey.unresolved], onlyExtended };
  return writeCoreMetadata(project, marks, survey.otherHeaders);
}
