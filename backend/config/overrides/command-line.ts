import * as v from "valibot";
import { DynametaError } from "../../../core/diagnostics/diagnostic.ts";
import { TomlDocument } from "../../../core/files/toml.ts";
import type { Settings } from "../../../core/resolve/provider.ts";
import { invalidSetting, parseBoolean, settingValues } from "./booleans.ts";
import type { Sourced } from "./located-value.ts";

/**
 * The config-settings that name a build setting, each as a table of one key. A setting is text, so
 * the key's schema chooses among its readings. Other keys are left to `setting` sources.
 */
export function commandLineChanges(settings: Settings, schemas: v.ObjectEntries): Sourced[] {
  return Object.keys(settings).flatMap((key) => {
    const [head = "", ...below] = key.split(".");
    const schema = Object.hasOwn(schemas, head) ? schemas[head] : undefined;
    const texts = settingValues(settings, key);
    if (schema === undefined || texts.length === 0) return [];
    const candidates = readingsOf(texts).map((reading) =>
      below.reduceRight((value, inner) => ({ [inner]: value }), reading),
    );
    const chosen = candidates.findIndex((candidate) => v.is(schema, candidate));
    if (chosen !== -1) return { value: { [head]: candidates[chosen] }, origin: undefined };
    const message = v.safeParse(schema, candidates[0]).issues?.[0].message ?? "";
    const help = message.startsWith("Invalid key")
      ? `\`${head}\` has no such key`
      : message.replace(/^Invalid \w+: Expected/, "expected");
    throw invalidSetting(key, texts.at(-1) ?? "", help);
  });
}

/** The likeliest first. A repeated key is a list if it can be, and else its last value counts. */
function readingsOf(texts: readonly string[]): unknown[] {
  const last = texts.at(-1) ?? "";
  const list = texts.flatMap((text) => text.split(";")).filter((item) => item !== "");
  const scalars = [last, parseBoolean(last), /^\d+$/.test(last) ? Number(last) : undefined];
  const plain = list.length > 1 ? [list, ...scalars] : [...scalars, list];
  return [inlineToml(last), ...plain].filter((reading) => reading !== undefined);
}

function inlineToml(text: string): unknown {
  if (!/^[[{]/.test(text)) return undefined;
  try {
    return new TomlDocument(`value = ${text}`, "").get("value");
  } catch (error) {
    // It may be a glob or a format string.
    if (error instanceof DynametaError) return undefined;
    throw error;
  }
}
