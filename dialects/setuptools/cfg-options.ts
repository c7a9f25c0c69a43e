/** How setuptools reads the keys and values of `setup.cfg`. */

import { DynametaError, type Location, quote } from "../../core/sdk.ts";
import { type Config, interpolate, sectionOf } from "../../static-python/configparser.ts";

export interface Option {
  /** Interpolated only when it is read, as a stray `%` must not fail a field that is not wanted. */
  readonly text: () => string;
  readonly raw: string;
  readonly location: Location;
}

/** A section whose keys are the project's names, kept as they are written. */
export function entriesOf(config: Config, name: string): Map<string, Option> {
  const section = sectionOf(config, name);
  return new Map(
    [...section].map(([key, entry]) => [
      key,
      { text: () => interpolate(entry, section), raw: entry.value, location: entry.location },
    ]),
  );
}

/** A section of setuptools' own keys, which may be written with capitals or dashes. */
export function optionsOf(config: Config, name: string): Map<string, Option> {
  const entries = [...entriesOf(config, name)];
  return new Map(entries.map(([key, option]) => [key.toLowerCase().replaceAll("-", "_"), option]));
}

/** One item a line; or, if there is one line, items between separators. */
export function listOf(text: string, separator = ","): string[] {
  return text
    .split(text.includes("\n") ? "\n" : separator)
    .map((item) => item.trim())
    .filter((item) => item !== "");
}

export function dictionaryOf({ text, location }: Option): Record<string, string> {
  const entries = listOf(text()).map((item) => {
    const equals = item.indexOf("=");
    if (equals !== -1) return [item.slice(0, equals).trim(), item.slice(equals + 1).trim()];
    throw new DynametaError(`${quote(item)} has no \`=\``, {
      location,
      help: "write each entry as `name = value`, on a line of its own",
    });
  });
  return Object.fromEntries(entries);
}
