/** The edits that take a project from maturin or setuptools-rust to dynameta. */

import { located } from "../../core/diagnostics/diagnostic.ts";
import type { TomlEditor } from "../../core/files/toml-edit/editor.ts";
import { isField, isScalarField } from "../../core/project/fields.ts";
import { normalizeName } from "../../core/standards/names.ts";
import { parseRequirement, type Requirement } from "../../core/standards/requirement.ts";
import { CARGO_FIELDS } from "../../providers/cargo/fields.ts";
import { textsOf } from "../config/crate.ts";
import { ourRequirement } from "./tables.ts";

/** What builds the project so far. */
export type Kind = "maturin" | "setuptools-rust" | "dynameta" | "crate";

const REQUIRES = ["build-system", "requires"];
const DYNAMIC = ["project", "dynamic"];

export function buildRequirementsOf(pyproject: TomlEditor): Requirement[] {
  return textsOf(pyproject.get(...REQUIRES)).map((text, index) => {
    const location = pyproject.document.locate(...REQUIRES, index);
    const requirement = located(location, () => parseRequirement(text));
    return { ...requirement, name: normalizeName(requirement.name) };
  });
}

/** Other requirements stay, since a build script may need them. */
export function switchBackend(pyproject: TomlEditor, kind: Kind, origin: string | undefined): void {
  const requirements = buildRequirementsOf(pyproject);
  const named = (name: string) => requirements.find((each) => each.name === name);
  const replaced = ["dynameta", "maturin", "setuptools-rust"];
  // cffi compiles C through setuptools.
  if (kind === "setuptools-rust" && !named("cffi")) replaced.push("setuptools", "wheel");
  const own = named("dynameta");
  const extras = own?.extras ?? named("maturin")?.extras.filter((extra) => extra === "zig");
  const places = requirements.flatMap(({ name }, index) => (replaced.includes(name) ? index : []));
  const kept = own ? requirements.indexOf(own) : places[0];

  if (kept === undefined) pyproject.append(REQUIRES, ourRequirement(origin));
  else if (!own || origin) pyproject.set([...REQUIRES, kept], ourRequirement(origin, extras));
  for (const index of places.toReversed()) {
    if (index !== kept) pyproject.remove([...REQUIRES, index]);
  }
  pyproject.set(["build-system", "build-backend"], "dynameta");
  pyproject.remove(["build-system", "backend-path"]);
}

/** Makes `dynamic` say what the old backend did. Returns a line for each change. */
export function mendDynamic(pyproject: TomlEditor, isMaturin: boolean): string[] {
  if (pyproject.get("project") === undefined) return [];
  const mended: string[] = [];
  for (const field of textsOf(pyproject.get(...DYNAMIC))) {
    const reason = reasonToDrop(pyproject, field, isMaturin);
    if (reason === undefined) continue;
    dropDynamic(pyproject, field);
    mended.push(`\`${field}\` is no longer in \`dynamic\`: ${reason}`);
  }
  const isListed = textsOf(pyproject.get(...DYNAMIC)).includes("version");
  if (!isListed && pyproject.get("project", "version") === undefined) {
    pyproject.append(DYNAMIC, "version");
    mended.push("`version` is now in `dynamic`, as [project] does not give it");
  }
  return mended;
}

export function dropDynamic(pyproject: TomlEditor, field: string): void {
  const listed = textsOf(pyproject.get(...DYNAMIC));
  if (!listed.includes(field)) return;
  pyproject.remove(listed.length === 1 ? DYNAMIC : [...DYNAMIC, listed.indexOf(field)]);
}

function reasonToDrop(
  pyproject: TomlEditor,
  field: string,
  isMaturin: boolean,
): string | undefined {
  if (!isField(field)) return undefined;
  const sources = [
    ["dynameta", "dynamic", field],
    ["maturin", "dynamic", field],
    ["dynamic-metadata"],
  ];
  const hasSource = sources.some((path) => pyproject.get("tool", ...path) !== undefined);
  // maturin lets a static list stand alone, where we would add Cargo's items to it.
  const isUnfilled = isMaturin && !hasSource;
  if (pyproject.get("project", field) !== undefined) {
    return isScalarField(field) || isUnfilled ? "[project] gives its value" : undefined;
  }
  const isCargos = (CARGO_FIELDS as readonly string[]).includes(field);
  return isUnfilled && !isCargos ? "maturin left it empty" : undefined;
}
