import type { Diagnostic, Location } from "../diagnostics/diagnostic.ts";
import { lineAt } from "../files/decode.ts";
import { readTextFile } from "../files/project-files.ts";
import type { TomlDocument } from "../files/toml.ts";
import type { Contribution } from "../resolve/contributions.ts";
import { extendedPerWheel } from "../resolve/summary.ts";
import type { Survey } from "../resolve/survey.ts";
import { normalizeName } from "../standards/names.ts";
import { findRefusals, type Refusal } from "./field-rules.ts";
import { NEWEST_METADATA_VERSION } from "./header-rules.ts";

export interface LocatedRefusal extends Diagnostic, Pick<Refusal, "mayBeMeant"> {
  /** Wheels of the project are not affected. */
  readonly isOfSdist?: boolean;
}

/** What PyPI would refuse, each traced to the line that it came from. */
export function locateRefusals(survey: Survey, pyproject: TomlDocument): LocatedRefusal[] {
  const contributions = [...survey.fields.values()].flatMap((field) => field.contributions);
  const ofValues = contributions.flatMap((each) =>
    findRefusals({ [each.provenance.field]: each.value }).map((refusal): LocatedRefusal => {
      const { message, help, mayBeMeant } = refusal;
      const location = locate(refusal, each, pyproject);
      return { severity: "error", message, location, help, mayBeMeant };
    }),
  );
  const ofSdist = extendedPerWheel(survey).map(
    (field): LocatedRefusal => ({
      severity: "error",
      message: `PyPI refuses the sdist's metadata 2.6, and takes none newer than ${NEWEST_METADATA_VERSION}`,
      location: pyproject.locateKey("project", field),
      notes: [`\`${field}\` is static, and a source adds to it for each wheel, which needs 2.6`],
      help: "let that source give the static items too, and remove them from [project]",
      isOfSdist: true,
    }),
  );
  return [...ofValues, ...ofSdist];
}

function locate(
  refusal: Refusal,
  { provenance }: Contribution,
  pyproject: TomlDocument,
): Location | undefined {
  if (provenance.source === "static") {
    const [field, key, ...rest] = refusal.path;
    if (field !== "optional-dependencies") return pyproject.locate("project", ...refusal.path);
    const spellings = Object.keys(pyproject.table("project", field) ?? {});
    const written = spellings.find((extra) => normalizeName(extra) === key) ?? "";
    return pyproject.locate("project", field, written, ...rest);
  }
  for (const file of provenance.files) {
    const text = readTextFile(file, "requirements");
    const offset = text.indexOf(refusal.text);
    if (offset !== -1) return { file, line: lineAt(text, offset) };
  }
  return provenance.origin ?? provenance.location;
}
