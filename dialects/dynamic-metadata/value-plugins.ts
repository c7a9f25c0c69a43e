/** The bundled plugins that work on their settings and on earlier values. */

import * as v from "valibot";
import {
  type AnyProvider,
  DynametaError,
  isField,
  isScalarField,
  isTable,
  Nothing,
  Source,
  type Table,
} from "../../core/sdk.ts";
import { mapStrings } from "../../providers/text/map-strings.ts";
import { formatPython, parseFormat } from "../../static-python/patterns/format.ts";
import { PythonRegex } from "../../static-python/patterns/regex.ts";
import { substitute } from "../../static-python/patterns/replacement.ts";
import {
  type Entry,
  type EntryConfig,
  entryFor,
  readSettings,
  type Step,
  settableField,
} from "./entry.ts";

export function verbatim({ settings, locate }: EntryConfig): Entry {
  return {
    location: locate(["provider"]),
    fields: Object.keys(settings).map((key) => settableField(key, locate([key]))),
    give: ({ field }) => settings[field],
  };
}

export function fields(config: EntryConfig): Entry {
  return { ...verbatim(config), give: (step) => fill(config.settings[step.field], step) };
}

export function template(config: EntryConfig): Entry {
  const { field, result } = readSettings(config, { field: v.string(), result: v.unknown() });
  return entryFor(config, field, (step) => fill(result, step));
}

export function substitution(config: EntryConfig): Entry {
  const settings = readSettings(config, {
    field: v.string(),
    pattern: v.string(),
    replacement: v.string(),
    "ignore-case": v.optional(v.boolean()),
    format: v.optional(v.boolean()),
  });
  return entryFor(config, settings.field, async (step) => {
    const value = isScalarField(step.field) ? await step.earlier(step.field) : undefined;
    const text = isTable(value) ? value.text : value;
    if (typeof text !== "string") {
      throw new DynametaError(`no earlier entry gives \`${step.field}\` as one text to change`, {
        help: "put this entry after the one that gives the text; lists and tables cannot be changed",
      });
    }
    const regex = new PythonRegex(settings.pattern, settings["ignore-case"] ? "i" : "");
    const replacement = settings.format
      ? await fill(settings.replacement, step)
      : settings.replacement;
    const changed = substitute(regex, String(replacement), text);
    return isTable(value) ? { ...value, text: changed } : changed;
  });
}

/** The protocol's own plugin for testing backends: every hook, driven by settings. */
export function testing(config: EntryConfig): Entry {
  const names = v.optional(v.array(v.string()), []);
  const settings = readSettings(config, {
    fields: v.optional(v.record(v.string(), v.unknown()), {}),
    requires: names,
    "dynamic-wheel": names,
  });
  const location = config.locate(["provider"]);
  const perWheel = settings["dynamic-wheel"];
  const all = new Set([...Object.keys(settings.fields), ...perWheel]);
  return {
    location,
    fields: [...all].map((name) => settableField(name, location)),
    requires: () => settings.requires,
    async give(step) {
      const { field, context } = step;
      const provider: AnyProvider = {
        name: config.name,
        uses: "environment",
        perWheel: perWheel.includes(field),
        resolve: () => fill(settings.fields[field], step, { build_state: context.state }),
      };
      const source = new Source(provider, config.settings, location);
      const value = await context.resolveSource(source, { field });
      return value instanceof Nothing ? undefined : value;
    },
  };
}

/** `value` with each string in it formatted with the fields that it names under `project`. */
async function fill(value: unknown, { lookUp }: Step, others: Table = {}): Promise<unknown> {
  const names = new Set<string>();
  mapStrings(value, (text) => {
    for (const piece of parseFormat(text)) {
      if (typeof piece !== "string" && piece.name === "project") names.add(piece.path[0] ?? "");
    }
    return text;
  });
  const project: Table = {};
  for (const name of [...names].filter(isField)) {
    project[name] = await lookUp(name);
    if (project[name] !== undefined) continue;
    throw new DynametaError(`\`{project[${name}]}\` has no value yet`, {
      help: "entries run in order: put this one after the entry that sets the field",
    });
  }
  return mapStrings(value, (text) => formatPython(text, { named: { ...others, project } }));
}
