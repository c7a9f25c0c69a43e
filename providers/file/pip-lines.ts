/** The syntax of pip's requirements files: logical lines, and the options on them. */

import { checkLineLength, DynametaError, type Location, quote, suggest } from "../../core/sdk.ts";
import { type Line, linesOf, locateLine } from "../text/lines.ts";

export interface PipOption {
  /** The long name, with its dashes. */
  readonly name: string;
  readonly value: string;
}

const SHORT_OPTIONS = new Map([
  ["-r", "--requirement"],
  ["-c", "--constraint"],
  ["-e", "--editable"],
  ["-i", "--index-url"],
  ["-f", "--find-links"],
  ["-C", "--config-settings"],
]);

const SWITCHES = [
  "--no-index",
  "--pre",
  "--prefer-binary",
  "--require-hashes",
  "--no-require-hashes",
];

const OPTIONS = [
  ...SHORT_OPTIONS.values(),
  ...SWITCHES,
  "--all-releases",
  "--extra-index-url",
  "--global-option",
  "--hash",
  "--no-binary",
  "--only-binary",
  "--only-final",
  "--pypi-url",
  "--trusted-host",
  "--use-feature",
];

/** Continuations joined, comments and blank lines dropped. Each has its first line's number. */
export function* logicalLines(text: string, origin: Location): Generator<Line> {
  let joined = "";
  let number = 1;
  for (const line of linesOf(`${text}\n\n`)) {
    if (joined === "") number = line.number;
    const part = line.text.trimStart().startsWith("#") ? "" : line.text;
    const continues = part.endsWith("\\");
    joined += continues ? part.replace(/^\\+|(?<!\\)\\+$/g, "") : part;
    checkLineLength(joined, "a line", () => locateLine(origin, line));
    if (continues || joined === "") continue;
    const comment = joined.search(/\s#/);
    const meant = (comment === -1 ? joined : joined.slice(0, comment)).trim();
    if (meant !== "") yield { text: meant, number };
    joined = "";
  }
}

/** The options start at the first word that starts with a dash. */
export function splitOptions(line: string): [requirement: string, options: string] {
  const start = line.search(/(?:^|\s)-/);
  return start === -1 ? [line, ""] : [line.slice(0, start).trimEnd(), line.slice(start).trim()];
}

/** Takes `-r x`, `-rx`, `--requirement x`, `--requirement=x`, and abbreviations, as pip does. */
export async function parseOptions(text: string): Promise<PipOption[]> {
  const words = (await splitWords(text)).values();
  const options: PipOption[] = [];
  for (const word of words) {
    const match = /^(--[^=]+)(?:=(.*))?$|^(-.)(.+)?$/s.exec(word);
    // Words that belong to no option are a marker or extras after `-e`, or ignored by pip too.
    if (match === null) continue;
    const name = longName(match[1] ?? match[3] ?? "");
    const value = SWITCHES.includes(name) ? "" : (match[2] ?? match[4] ?? words.next().value);
    if (value === undefined) {
      throw new DynametaError(`the option ${quote(word)} has no value`, { help: "add it" });
    }
    options.push({ name, value });
  }
  return options;
}

function longName(written: string): string {
  const exact = SHORT_OPTIONS.get(written) ?? OPTIONS.find((option) => option === written);
  const [only, another] = OPTIONS.filter((option) => option.startsWith(written));
  const name = exact ?? (another === undefined ? only : undefined);
  if (name !== undefined) return name;
  throw new DynametaError(`${quote(written)} is not an option of requirements files`, {
    help: suggest(written, OPTIONS) ?? "remove it",
  });
}

async function splitWords(text: string): Promise<string[]> {
  if (!/["'\\]/.test(text)) return text.split(/\s+/);
  const { split } = await import("shlex");
  try {
    return split(text);
  } catch {
    throw new DynametaError(`the quotes in ${quote(text)} do not match`, { help: "close them" });
  }
}
