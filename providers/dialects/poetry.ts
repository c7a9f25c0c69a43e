import {
  type Dialect,
  type DialectContext,
  type Field,
  type KeyPath,
  located,
  type ProviderContext,
  type Rule,
} from "../../core/sdk.ts";
import { findManifest } from "../cargo/manifest.ts";
import { requiresPython } from "../poetry/constraint.ts";
import { DEPENDENCIES, EXTRAS, readRequirements } from "../poetry/dependencies.ts";
import { POETRY_FIELDS, poetryField } from "../poetry/metadata.ts";
import { toolOf } from "./backends.ts";
import { computedSource } from "./computed.ts";

/** `[tool.poetry]`. Beside a crate, only the requirements: the rest is maturin's to give. */
const poetry: Dialect = (context) => {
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
  const isPoetry = toolOf(context) === "poetry";
  if (isPoetry) warnOfUndeclared(context);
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
  const names = Object.keys(pyproject.table(...DEPENDENCIES) ?? {});
  const isStatic = pyproject.get("project", "dependencies") !== undefined;
  if (wants("dependencies") || isStatic || names.every((name) => name === "python")) return;
  warn("`[tool.poetry.dependencies]` is not used, as `dependencies` is not dynamic", {
    location: pyproject.locate(...DEPENDENCIES),
    help: 'add "dependencies" to `project.dynamic`',
  });
}
