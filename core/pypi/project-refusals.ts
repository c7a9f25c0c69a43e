import { DynametaError, type Location } from "../diagnostics/diagnostic.ts";
import { lineAt } from "../files/decode.ts";
import { readTextFile } from "../files/project-files.ts";
import type { TomlDocument } from "../files/toml.ts";
import { findRefusals, type Refusal } from "./field-rules.ts";
import { normalizeName } from "../standards/names.ts";
import type { Contribution } from "../resolve/contributions.ts";
import type { Survey } from "../resolve/survey.ts";

/** What PyPI would refuse, each traced to the line that it came from. */
export function locateRefusals(survey: Survey, pyproject: TomlDocument): DynametaError[] {
  const contributions = [...survey.fields.values()].flatMap((field) => field.contributions);
  return contributions.flatMap((each) =>
    findRefusals({ [each.provenance.field]: each.value }).map((refusal) => {
      const location = locate(refusal, each, pyproject);
      return new DynametaError(refusal.message, { location, help: refusal.help });
    }),
  );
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
