/** Plugins that no dialect reads. One that sets a field makes what is written there a placeholder. */

import { FIELDS, type Field, type Location, quote, type Rule } from "../../core/sdk.ts";
import { setuptoolsProject } from "../setuptools/project.ts";
import { needsRunning } from "../shared/needs-running.ts";
import { setupMentions } from "../shared/setup-mentions.ts";
import { setupRequires } from "../shared/setuptools-plugin.ts";
import { buildRequires, type ToolContext } from "../shared/tool.ts";
import { HARMLESS } from "./harmless.ts";

/** What a package's name says that it sets. */
const PURPOSES: readonly [name: RegExp, fields: readonly Field[]][] = [
  [/^(d2to1|setupmeta|pyscaffold|setuptools-odoo)$/, FIELDS],
  [/version|(git|cal|auto|mini|-)ver$|(^|-)(git|scm|vcs)(-|$)|^incremental$/, ["version"]],
  [/-(requirements|dependencies|pipfile)$/, ["dependencies", "optional-dependencies"]],
];

/** Such as `use_calver=True`, `version_format=` and `vcversioner=`, which only a plugin takes. */
const VERSION_KEYWORD =
  /\b(use_(?!scm_version)\w*(ver|version|incremental)|version_\w+|\w+versioner)\b/;

export default async function unknownPlugins(context: ToolContext): Promise<Rule[]> {
  const { pyproject, backend } = context;
  const listed = buildRequires(context).map(({ name }, index) => ({
    name,
    location: pyproject.locate("build-system", "requires", index),
  }));
  const rules: Rule[] = [];
  for (const { name, location } of [...listed, ...(await setupRequires(context))]) {
    if (HARMLESS.has(name) || /^(types|hatch)-/.test(name) || context.reads(name)) continue;
    const fields = PURPOSES.find(([pattern]) => pattern.test(name))?.[1];
    if (fields !== undefined) {
      rules.push(
        ...fields.map((field) => needsRunning(field, `the plugin ${quote(name)}`, location)),
      );
    } else if (backend !== "dynameta") {
      warnOfUnknown(name, location, context);
    }
  }
  return [...rules, ...(await keywordRules(context))].filter(
    (rule, index, all) => all.findIndex(({ field }) => field === rule.field) === index,
  );
}

function warnOfUnknown(name: string, location: Location, { warn }: ToolContext): void {
  warn(`the build requirement ${quote(name)} is not known, and could change the metadata`, {
    location,
    notes: ["the backend runs every installed plugin, and dynameta runs none"],
    help: "if it sets a field, give that field a source in `[tool.dynameta.dynamic]`",
  });
}

async function keywordRules(context: ToolContext): Promise<Rule[]> {
  if (!context.wants("version") || !(await setupMentions(context, VERSION_KEYWORD))) return [];
  return [...(await setuptoolsProject(context).setupCall()).keywords]
    .filter(([name, { value }]) => VERSION_KEYWORD.test(name) && value !== false && value !== null)
    .map(([name, { location }]) =>
      needsRunning("version", `the plugin that takes ${quote(name)}`, location),
    );
}
