import {
  type DialectContext,
  type Field,
  type KeyPath,
  located,
  type ProviderContext,
  type Rule,
  usualLicenseFiles,
} from "../../core/sdk.ts";
import { findManifest } from "../../providers/cargo/manifest.ts";
import { computedSource } from "../shared/computed-source.ts";
import type { ToolDialect } from "../shared/tool.ts";
import { requiresPython } from "./constraint.ts";
import { DEPENDENCIES, EXTRAS, readRequirements } from "./dependencies.ts";
import { POETRY_FIELDS, poetryField } from "./metadata.ts";

/** `[tool.poetry]`. Beside a crate, only the requirements: the rest is maturin's to give. */
const poetry: ToolDialect = async (context) => {
  const { pyproject } = context;
  const rule = (
    field: Field,
    path: KeyPath,
    resolve: (context: ProviderContext<unknown>) => unknown,
  ): Rule => ({
    field,
    sources: [computedSource("poetry", pyproject.locate(...path), resolve)],
    optional: field !== "name" && field !== "version",
  });

  const rules: Rule[] = [];
  if (pyproject.table(...DEPENDENCIES) !== undefined) {
    const python = [...DEPENDENCIES, "python"];
    rules.push(
      rule("dependencies", DEPENDENCIES, () => readRequirements(pyproject).required),
      rule("optional-dependencies", EXTRAS, () =>
        Object.fromEntries(readRequirements(pyproject).extras),
      ),
      rule("requires-python", python, ({ location }) =>
        located(
          location,
          () => requiresPython(String(pyproject.get(...python) ?? "*")) || undefined,
        ),
      ),
    );
  }
  const isPoetry = context.builder === "poetry";
  if (isPoetry) {
    warnOfUndeclared(context);
    rules.push(...(await licenseRules(context)));
  }
  if (isPoetry || findManifest(context.root, pyproject) === undefined) {
    for (const field of POETRY_FIELDS) {
      rules.push(rule(field, ["tool", "poetry", field], (inner) => poetryField(pyproject, inner)));
    }
  }
  return rules;
};

export default poetry;

/** Poetry falls back on its table for fields that are not in `dynamic`; the standard forbids it. */
function warnOfUndeclared({ pyproject, wants, warn }: DialectContext): void {
  const poetry = pyproject.table("tool", "poetry") ?? {};
  const { python, ...required } = pyproject.table(...DEPENDENCIES) ?? {};
  const given: (readonly [Field, KeyPath, unknown])[] = [
    ["dependencies", DEPENDENCIES, Object.keys(required)[0]],
    ["requires-python", [...DEPENDENCIES, "python"], python],
    ["optional-dependencies", EXTRAS, poetry.extras],
    ["entry-points", ["tool", "poetry", "plugins"], poetry.plugins],
    ...POETRY_FIELDS.map((field) => [field, ["tool", "poetry", field], poetry[field]] as const),
  ];
  for (const [field, path, value] of given) {
    if (!value || wants(field) || pyproject.get("project", field) !== undefined) continue;
    if (pyproject.get("tool", "dynameta", "dynamic", field) !== undefined) continue;
    warn(`\`[${path.join(".")}]\` is not used, as \`${field}\` is not dynamic`, {
      location: pyproject.locate(...path),
      help: `add "${field}" to \`project.dynamic\``,
    });
  }
}

/** Poetry takes the usual licence files, and all below `LICENSES/`. */
async function licenseRules(context: DialectContext): Promise<Rule[]> {
  if (!(await context.isDirectory("LICENSES"))) return [];
  const patterns = [...usualLicenseFiles(context.root), "LICENSES/**/*"];
  const source = computedSource(
    "poetry",
    context.pyproject.locate("tool", "poetry"),
    () => patterns,
  );
  return [{ field: "license-files", sources: [source], undeclared: true }];
}
