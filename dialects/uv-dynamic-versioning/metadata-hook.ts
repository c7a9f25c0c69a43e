/** uv-dynamic-versioning's metadata hook: requirements with `{{ version }}` in them. */

import * as v from "valibot";
import {
  type DialectContext,
  defineProvider,
  type KeyPath,
  Nothing,
  type ProviderContext,
  quote,
  type Rule,
  Source,
} from "../../core/sdk.ts";
import { readPosition } from "../dunamai/history.ts";
import { bumped, fieldsOf } from "../dunamai/version.ts";
import { readTable } from "../shared/computed-source.ts";
import { noHistory, repositoryOf } from "../shared/version-plugin.ts";
import { NAME, settingsSchema, uvVersionSource } from "./version-source.ts";

type Context = ProviderContext<{ templates: string[]; givesVersion: boolean }>;

const templates = v.array(v.string());
const hookSchema = v.object({
  dependencies: v.optional(templates),
  "optional-dependencies": v.optional(v.record(v.string(), templates), {}),
});

const VARIABLE = /\{\{\s*(version|(?:version\.)?base|major|minor|patch|distance|commit)\s*\}\}/;

const provider = defineProvider<Context["options"]>({
  name: NAME,
  uses: "environment",
  async resolve(context) {
    const known = new Map<string, string>();
    const requirements: string[] = [];
    for (const template of context.options.templates) {
      let text = "";
      // The pieces are text and a variable's name in turn.
      for (const [index, piece] of template.split(VARIABLE).entries()) {
        if (index % 2 === 0 && /\{[{%#]/.test(piece)) throw unreadTemplate(template, context);
        if (index % 2 === 1 && !known.has(piece))
          known.set(piece, await variableValue(piece, context));
        text += index % 2 === 0 ? piece : known.get(piece);
      }
      requirements.push(text);
    }
    // As hatchling writes them.
    return requirements.sort();
  },
});

/** The hook's table stands at `path`. */
export function metadataHookRules({ pyproject, wants }: DialectContext, path: KeyPath): Rule[] {
  const field = "optional-dependencies";
  if (!wants("dependencies") && !wants(field)) return [];
  const hook = readTable(pyproject, path, hookSchema);
  const givesVersion = pyproject.get("tool", "hatch", "version", "source") === NAME;
  const sources = (templates: string[], ...key: KeyPath) => [
    new Source(provider, { templates, givesVersion }, pyproject.locate(...path, ...key)),
  ];
  const rules: Rule[] = Object.entries(hook[field]).map(([key, list]) => ({
    field,
    key,
    sources: sources(list, field, key),
  }));
  if (hook.dependencies === undefined) return rules;
  return [{ field: "dependencies", sources: sources(hook.dependencies, "dependencies") }, ...rules];
}

async function variableValue(variable: string, context: Context): Promise<string> {
  // A refusal, if the plugin has a setting that is not read.
  const version = await context.resolveSource(uvVersionSource(context.pyproject), {
    field: "version",
  });
  if (variable === "version") {
    // So that a pin follows `-C version=...` too.
    if (context.options.givesVersion) return context.project("version");
    if (!(version instanceof Nothing)) return String(version);
  }
  const settings = readTable(context.pyproject, ["tool", NAME], settingsSchema);
  if (settings["from-file"] || context.environment.UV_DYNAMIC_VERSIONING_BYPASS) {
    throw unreadTemplate(`{{ ${variable} }}`, context);
  }
  const repository = repositoryOf(context);
  if (repository === undefined) throw noHistory(context, NAME);
  const position = bumped(await readPosition(repository, settings, context, NAME), settings);
  return String(fieldsOf(position, settings)[variable.replace("version.", "")]);
}

function unreadTemplate(template: string, { field, error }: Context): Error {
  return error(`\`${field}\` cannot be known without running the template ${quote(template)}`, {
    needsRunning: true,
    help: "use `{{ version }}`, or give the field a `template` source in [tool.dynameta.dynamic]",
  });
}
