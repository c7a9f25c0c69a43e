import * as v from "valibot";
import {
  defineProvider,
  type Field,
  fieldHelp,
  isField,
  isScalarField,
  isTable,
  Nothing,
  type ProviderContext,
  quote,
  suggest,
  valueAt,
} from "../core/sdk.ts";
import { type FormatField, formatPython, parseFormat } from "../static-python/patterns/format.ts";
import { contentTypeOption, option } from "./option.ts";
import { interpretText } from "./text/by-field.ts";
import { mapStrings } from "./text/map-strings.ts";

const SCOPES = ["env", "setting", "project"];

const options = v.strictObject({
  template: v.pipe(
    v.unknown(),
    v.description(
      "Text with `{var}`, `{project[..]}`, `{env[..]}` or `{setting[..]}`; or a list or table of it",
    ),
  ),
  vars: option(v.record(v.string(), v.unknown()), "A source or a fallback list for each name"),
  "content-type": contentTypeOption,
});

type Context = ProviderContext<v.InferOutput<typeof options>>;

export default defineProvider({
  name: "template",
  description: "Text put together from other fields, variables, settings and sources",
  uses: "files",
  options,
  async resolve(context) {
    const { template } = context.options;
    const fields = fieldsOf(context);
    const named: Record<string, unknown> = Object.create(null);
    const scopes: Record<string, Record<string, unknown>> = Object.create(null);
    for (const scope of SCOPES) named[scope] = scopes[scope] = Object.create(null);
    let readmeType: unknown;
    for (const field of fields) {
      const scope = scopes[field.name];
      const [holder, key] =
        scope === undefined ? [named, field.name] : [scope, field.path[0] ?? ""];
      if (key in holder) continue;
      const value = scope ? await lookUp(field.name, key, context) : await variable(key, context);
      if (value instanceof Nothing) return value;
      const text = scope ? undefined : valueAt(value, ["text"]);
      const type = valueAt(value, ["content-type"]);
      if (type !== "text/plain") readmeType ??= type;
      // A file's last line break would end the line that the variable stands in.
      holder[key] = typeof text === "string" ? text.trimEnd() : value;
    }
    for (const field of fields)
      requireText(field, valueAt(named, [field.name, ...field.path]), context);

    const result = mapStrings(template, (text) => formatPython(text, { named }));
    if (typeof result !== "string") return result;
    if (context.field !== "readme") return interpretText(result, context);
    const type = context.options["content-type"] ?? readmeType ?? "text/plain";
    return { text: result, "content-type": type };
  },
});

/** The template's fields, checked before any is looked up, so that no fallback hides a mistake. */
function fieldsOf({ options: { template, vars = {} }, error, warn }: Context): FormatField[] {
  const fields: FormatField[] = [];
  mapStrings(template, (text) => {
    for (const piece of parseFormat(text)) if (typeof piece !== "string") fields.push(piece);
    return text;
  });
  for (const { name, path, text } of fields) {
    const [key] = path;
    if (!SCOPES.includes(name) && !Object.hasOwn(vars, name)) {
      const meant = isField(name) ? `did you mean \`{project[${name}]}\`?` : undefined;
      throw error(`the template's field ${quote(text)} has no source`, {
        help:
          meant ?? suggest(name, [...Object.keys(vars), ...SCOPES]) ?? "give it one under `vars`",
      });
    }
    if (SCOPES.includes(name) && key === undefined) {
      throw error(`${quote(text)} needs a key`, { help: `write \`{${name}[key]}\`` });
    }
    if (name === "project" && key !== undefined && !isField(key)) {
      throw error(`${quote(key)} is not a field of [project]`, {
        help: fieldHelp(key),
      });
    }
  }
  const used = new Set(fields.map(({ name }) => name));
  for (const name of Object.keys(vars)) {
    if (used.has(name) && !SCOPES.includes(name)) continue;
    warn(`the template does not use ${quote(`vars.${name}`)}`, { help: "remove or rename it" });
  }
  return fields;
}

async function lookUp(scope: string, key: string, context: Context): Promise<unknown> {
  if (scope === "env") {
    const state = context.noExec ? "is not read under --no-exec" : "is not set";
    return context.env(key) ?? context.nothing(`the variable ${quote(key)} ${state}`);
  }
  if (scope === "setting") {
    return context.setting(key) ?? context.nothing(`the setting ${quote(key)} is not given`);
  }
  const value = await context.project(key as Field);
  return value ?? context.nothing(`the project has no ${quote(key)}`);
}

async function variable(name: string, context: Context): Promise<unknown> {
  const source = valueAt(context.options.vars, [name]);
  const value = await context.resolveSource(source, {
    field: fieldFor(name, source, context.field),
  });
  if (!(value instanceof Nothing)) return value;
  return context.nothing(`${quote(`{${name}}`)} has no value: ${value.reason}`);
}

/** Sources answer by field, so a variable stands for one. `version` is one line of any text. */
function fieldFor(name: string, source: unknown, own: Field): Field {
  if (isField(name)) return name;
  const asksGit = [source].flat().some((item) => valueAt(item, ["git"]) !== undefined);
  return isScalarField(own) && !asksGit ? own : "version";
}

function requireText({ text }: FormatField, value: unknown, context: Context): void {
  if (!Array.isArray(value) && !isTable(value)) return;
  const part = Array.isArray(value) ? 0 : (Object.keys(value)[0] ?? "key");
  throw context.error(`${quote(text)} is a list or a table, not text`, {
    help: `pick a part of it, as in ${quote(`${text.slice(0, -1)}[${part}]}`)}`,
  });
}
