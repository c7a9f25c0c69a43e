/** `[tool.scikit-build.metadata]`: one plugin a field, each free to ask for the others. */

import * as v from "valibot";
import {
  type DialectContext,
  DynametaError,
  FIELDS,
  type Field,
  type KeyPath,
  type ProviderContext,
  type Rule,
  Source,
  valueAt,
} from "../../core/sdk.ts";
import { type Step, settableField } from "../dynamic-metadata/entry.ts";
import { loadEntry } from "../dynamic-metadata/plugins.ts";
import { ask } from "../dynamic-metadata/walk.ts";
import { readTable } from "../shared/computed-source.ts";
import { fewerLicenseFiles } from "../shared/license-files.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { dynamicFields, type ToolDialect } from "../shared/tool.ts";

const TABLE = ["tool", "scikit-build", "metadata"];
const OVERRIDES = ["tool", "scikit-build", "overrides"];

const schema = v.looseObject({ provider: v.string(), "provider-path": v.optional(v.string()) });

const scikitBuild: ToolDialect = async (context) => {
  const { pyproject } = context;
  const keys = Object.keys(pyproject.table(...TABLE) ?? {});
  if (keys.length > 0 && pyproject.get("tool", "dynamic-metadata", 0) !== undefined) {
    throw new DynametaError(
      "[tool.scikit-build.metadata] cannot be combined with [[tool.dynamic-metadata]]",
      {
        location: pyproject.locateKey(...TABLE),
        help: "move each table into the array, with a `field` key",
      },
    );
  }
  const fields = keys.map((key) => settableField(key, pyproject.locateKey(...TABLE, key)));
  const overridden = overriddenRules(context);
  const plain = fields
    .filter(context.wants)
    .filter((field) => !overridden.some((rule) => rule.field === field));
  const read = await Promise.all(plain.map((field) => ruleFor(field, context)));
  const isBuilder = context.builder === "scikit-build";
  return [...overridden, ...read, ...(isBuilder ? fewerLicenseFiles(context, "scikit-build") : [])];
};

/** An override's conditions are those of a scikit-build-core build: its interpreter, its CMake. */
function overriddenRules({ pyproject }: DialectContext): Rule[] {
  const overrides = [pyproject.get(...OVERRIDES) ?? []].flat();
  return FIELDS.flatMap((field) => {
    const index = overrides.findIndex((each) => valueAt(each, ["metadata", field]) !== undefined);
    if (index === -1) return [];
    const location = pyproject.locate(...OVERRIDES, index, "metadata", field);
    return [
      needsRunning(field, "scikit-build-core, as an override may change its source", location),
    ];
  });
}

async function ruleFor(field: Field, dialect: DialectContext): Promise<Rule> {
  const { pyproject } = dialect;
  const {
    provider: name,
    "provider-path": path,
    ...settings
  } = readTable(pyproject, [...TABLE, field], schema);
  const locate = (below: KeyPath) => pyproject.locate(...TABLE, field, ...below);
  const entry = await loadEntry({ name, path, settings, legacyField: field, locate }, dialect);
  if (entry.source !== undefined) return { field, sources: [entry.source] };
  const provider = {
    name: "scikit-build",
    uses: "files" as const,
    resolve: (context: ProviderContext<unknown>) => ask(entry, stepFor(context)),
    buildRequires: (context: ProviderContext<unknown>) => entry.requires?.(context) ?? [],
  };
  return { field, sources: [new Source(provider, {}, entry.location)] };
}

function stepFor(context: ProviderContext<unknown>): Step {
  const { field, pyproject } = context;
  const declared = dynamicFields(context);
  const lookUp = async (other: Field) =>
    declared.includes(other) ? context.project(other) : pyproject.get("project", other);
  const pending = declared.filter((other) => other !== field);
  const snapshot = async () => ({ project: pyproject.table("project") ?? {}, pending });
  return { context, field, earlier: lookUp, lookUp, snapshot };
}

export default scikitBuild;
