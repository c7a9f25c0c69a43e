/** Where hatchling publishes something else than the static fields of `[project]` say. */

import { isTable, normalizeName, type Rule } from "../../core/sdk.ts";
import { replacingRule } from "../shared/computed-source.ts";
import { withoutNamedLicenseFile } from "../shared/license-files.ts";
import { requirementName, type ToolContext } from "../shared/tool.ts";

export function changedStaticFields(context: ToolContext): Rule[] {
  return [
    ...joinedDescription(context),
    ...unconditionalOwnExtras(context),
    ...withoutNamedLicenseFile(context, "hatch"),
  ];
}

function joinedDescription({ pyproject }: ToolContext): Rule[] {
  const text = pyproject.get("project", "description");
  if (typeof text !== "string" || !text.trim().includes("\n")) return [];
  const location = pyproject.locate("project", "description");
  return [replacingRule("description", "hatch", location, () => text.replace(/\r?\n/g, " "))];
}

/** hatchling expands an extra that names the project's own extras, and loses its marker. */
function unconditionalOwnExtras({ pyproject, warn }: ToolContext): Rule[] {
  const field = "optional-dependencies";
  const extras = pyproject.get("project", field);
  const name = normalizeName(String(pyproject.get("project", "name")));
  const losesMarker = (item: unknown): item is string =>
    typeof item === "string" && item.includes(";") && requirementName(item) === name;
  if (!isTable(extras) || !Object.values(extras).flat().some(losesMarker)) return [];
  const location = pyproject.locate("project", field);
  warn("hatchling ignores the marker where an extra names the project's own extras", {
    location,
    help: "list those requirements again, each with the marker",
  });
  const stripped = Object.entries(extras).map(([extra, items]) => [
    extra,
    [items].flat().map((item) => (losesMarker(item) ? item.split(";")[0] : item)),
  ]);
  return [replacingRule(field, "hatch", location, () => Object.fromEntries(stripped))];
}
