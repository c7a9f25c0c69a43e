import { FIELDS, type Field, quote, type Rule } from "../../core/sdk.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { dynamicFields, type ToolContext, type ToolDialect } from "../shared/tool.ts";
import { BUILD_HOOKS, withHatchToml } from "./config.ts";
import { changedStaticFields } from "./project-table.ts";

const HOOKS = ["tool", "hatch", "metadata", "hooks"];

/** These set their fields without asking whether they are dynamic. */
const OVERWRITING_HOOKS = ["fancy-pypi-readme", "nodejs", "vcs"];

/** `[tool.hatch.version]`, and the metadata hooks whose work can be done without running them. */
const hatch: ToolDialect = async (given) => {
  const context = await withHatchToml(given);
  // Hooks run in order, and each replaces what an earlier one gave.
  const byField = new Map<Field, Rule[]>();
  for (const hook of Object.keys(context.pyproject.table(...HOOKS) ?? {})) {
    const rules = OVERWRITING_HOOKS.includes(hook)
      ? await overwritingRules(hook, context)
      : await hookRules(hook, context);
    for (const field of new Set(rules.map((rule) => rule.field))) {
      const own = rules.filter((rule) => rule.field === field);
      byField.set(field, own);
    }
  }
  if (context.builder === "hatch" && byField.size > 0) {
    // hatchling leaves empty what its hooks do not fill.
    for (const field of FIELDS.filter((each) => !byField.has(each))) {
      byField.set(field, [{ field, sources: [], optional: true }]);
    }
  }
  if (context.wants("version") && context.pyproject.table("tool", "hatch", "version")) {
    const { versionRule } = await import("./version.ts");
    byField.set("version", [await versionRule(context)]);
  }
  const hasBuildHooks = BUILD_HOOKS.some((path) => context.pyproject.table(...path));
  if (context.builder === "hatch" && hasBuildHooks) {
    const { buildHookRules } = await import("./unread-hooks.ts");
    for (const rule of await buildHookRules(context)) byField.set(rule.field, [rule]);
  }
  for (const rule of context.builder === "hatch" ? changedStaticFields(context) : []) {
    const isSetByHook = byField.get(rule.field)?.some(({ replacesStatic }) => replacesStatic);
    if (!isSetByHook) byField.set(rule.field, [rule]);
  }
  return [...byField.values()].flat();
};

export default hatch;

/** hatchling runs its hooks if any field is dynamic, and lets them replace static ones. */
async function overwritingRules(hook: string, context: ToolContext): Promise<Rule[]> {
  const { pyproject, builder, wants } = context;
  const dynamic = dynamicFields({ pyproject });
  if (builder !== "hatch" || dynamic.length === 0) return hookRules(hook, context);
  const isStatic = (field: Field) =>
    !dynamic.includes(field) && pyproject.get("project", field) !== undefined;
  const widened = { ...context, wants: (field: Field) => wants(field) || isStatic(field) };
  const rules = await hookRules(hook, widened);
  return rules.map((rule) => (isStatic(rule.field) ? { ...rule, replacesStatic: true } : rule));
}

async function hookRules(hook: string, context: ToolContext): Promise<Rule[]> {
  const path = [...HOOKS, hook];
  switch (hook) {
    case "fancy-pypi-readme": {
      const { fancyReadmeSource } = await import("./fancy-readme.ts");
      return [{ field: "readme", sources: [fancyReadmeSource(context)] }];
    }
    case "requirements_txt":
      return (await import("./requirements-txt.ts")).requirementsRules(context, path);
    case "nodejs":
      return (await import("./nodejs.ts")).nodejsRules(context, path);
    case "vcs":
      return (await import("./vcs-urls.ts")).vcsUrlRules(context, path);
    case "uv-dynamic-versioning": {
      const { metadataHookRules } = await import("../uv-dynamic-versioning/metadata-hook.ts");
      return metadataHookRules(context, path);
    }
    default: {
      const location = context.pyproject.locateKey(...path);
      const cause = `hatch's ${quote(hook)} metadata hook`;
      const { staticFieldRules } = await import("./unread-hooks.ts");
      const changed = context.builder === "hatch" ? await staticFieldRules(context, path) : [];
      const others = FIELDS.filter((field) => !changed.some((rule) => rule.field === field));
      return [...changed, ...others.map((field) => needsRunning(field, cause, location))];
    }
  }
}
