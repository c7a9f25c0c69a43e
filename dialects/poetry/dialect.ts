import {
  type DialectContext,
  defaultLicenseFiles,
  type Field,
  type KeyPath,
  located,
  type ProviderContext,
  type Rule,
} from "../../core/sdk.ts";
import { findManifest } from "../../providers/cargo/manifest.ts";
import { computedSource } from "../shared/computed-source.ts";
import { fewerLicenseFiles } from "../shared/license-files.ts";
import { isPinnedBelow } from "../shared/pins.ts";
import type { ToolDialect } from "../shared/tool.ts";
import { requiresPython } from "./constraint.ts";
import { DEPENDENCIES, EXTRAS, readRequirements } from "./dependencies.ts";
import { keyOf, POETRY_FIELDS, poetryField } from "./metadata.ts";
import { besideProjectTable, type TableRule } from "./project-table.ts";

/** `[tool.poetry]`. Beside a crate, only the requirements: the rest is maturin's to give. */
const poetry: ToolDialect = async (context) => {
  const { pyproject } = context;
  const isPoetry = context.builder === "poetry";
  const rule = (
    field: Field,
    path: KeyPath,
    resolve: (context: ProviderContext<unknown>) => unknown,
  ): TableRule => ({
    field,
    path,
    sources: [computedSource("poetry", pyproject.locate(...path), resolve)],
    optional: field !== "name" && field !== "version",
  });

  const rules: TableRule[] = [];
  if (isPoetry || pyproject.table(...DEPENDENCIES) !== undefined) {
    const python = [...DEPENDENCIES, "python"];
    const staticExtras = Object.keys(pyproject.table("project", "optional-dependencies") ?? {});
    const requirements = () => readRequirements(pyproject, !isPoetry || staticExtras.length === 0);
    rules.push(
      rule("dependencies", DEPENDENCIES, () => requirements().required),
      rule("optional-dependencies", EXTRAS, () => Object.fromEntries(requirements().extras)),
      rule("requires-python", python, ({ location }) =>
        located(
          location,
          () => requiresPython(String(pyproject.get(...python) ?? "*"), isPoetry) || undefined,
        ),
      ),
    );
  }
  if (isPoetry || findManifest(context.root, pyproject) === undefined) {
    for (const field of POETRY_FIELDS) {
      rules.push(rule(field, keyOf(field, pyproject), (inner) => poetryField(pyproject, inner)));
    }
  }
  if (!isPoetry) return rules;
  setOldHomePage(context);
  const applied = context.hasProjectTable ? besideProjectTable(rules, context) : rules;
  return [...applied, ...(await licenseRules(context))];
};

export default poetry;

/** Before release 2, poetry-core takes the repository for a home page that is not given. */
function setOldHomePage({ pyproject, setHeader }: DialectContext): void {
  const { homepage, repository } = pyproject.table("tool", "poetry") ?? {};
  if (homepage || typeof repository !== "string") return;
  if (isPinnedBelow(pyproject, "poetry-core", "2")) setHeader("Home-page", [repository]);
}

/** Since 2.2, poetry-core names the usual licence files, and all below `LICENSES/`. */
async function licenseRules(context: DialectContext): Promise<Rule[]> {
  const { pyproject, root } = context;
  if (isPinnedBelow(pyproject, "poetry-core", "2.2")) return fewerLicenseFiles(context, "poetry");
  if (!(await context.isDirectory("LICENSES"))) return [];
  const patterns = [...defaultLicenseFiles(root, pyproject), "LICENSES/**/*"];
  const source = computedSource("poetry", pyproject.locate("tool", "poetry"), () => patterns);
  return [{ field: "license-files", sources: [source], undeclared: true }];
}
