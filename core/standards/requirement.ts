/**
 * Dependency specifiers (PEP 508). The traps: a URL may hold `;`, so a marker after one needs a
 * space before it; versions may stand in parentheses; an extra's marker must not split an `or`.
 */

import { DynametaError, quote } from "../diagnostics/diagnostic.ts";
import { checkLineLength, LINE_BREAK } from "./lines.ts";
import {
  formatMarker,
  type Marker,
  markerWithExtra,
  markerWithoutExtra,
  parseMarker,
} from "./marker.ts";
import { isValidName, normalizeName } from "./names.ts";
import { formatSpecifiers, parseSpecifiers, type Specifier } from "./specifier.ts";

export interface Requirement {
  /** As written, and so are the extras. */
  readonly name: string;
  readonly extras: readonly string[];
  readonly specifiers: readonly Specifier[];
  readonly url?: string | undefined;
  readonly marker?: Marker | undefined;
}

export function parseRequirement(text: string): Requirement {
  checkLineLength(text, "a requirement");
  try {
    return parseParts(text.trim());
  } catch (error) {
    if (!(error instanceof DynametaError)) throw error;
    throw new DynametaError(`invalid requirement ${quote(text)}: ${error.message}`, {
      help: error.help,
    });
  }
}

export function formatRequirement({ name, extras, specifiers, url, marker }: Requirement): string {
  const named = extras.length === 0 ? name : `${name}[${extras.join(",")}]`;
  const head = url === undefined ? named + formatSpecifiers(specifiers) : `${named} @ ${url}`;
  if (marker === undefined) return head;
  return `${head}${url === undefined ? "" : " "}; ${formatMarker(marker)}`;
}

export function normalizeRequirement(text: string): string {
  return formatRequirement(parseRequirement(text));
}

/** The `Requires-Dist` of a requirement that belongs to `extra`. */
export function requirementForExtra(text: string, extra: string): string {
  const requirement = parseRequirement(text);
  const marker = markerWithExtra(requirement.marker, normalizeName(extra));
  return formatRequirement({ ...requirement, marker });
}

/** The inverse of `requirementForExtra`. */
export function splitExtra(text: string): { requirement: string; extra: string | undefined } {
  const parsed = parseRequirement(text);
  const { extra, rest } = parsed.marker === undefined ? {} : markerWithoutExtra(parsed.marker);
  return { requirement: formatRequirement({ ...parsed, marker: rest }), extra };
}

function parseParts(text: string): Requirement {
  if (LINE_BREAK.test(text)) {
    throw fault("it holds a line break or a control character", "give each requirement one line");
  }
  if (/^(?:[\w+]+:\/\/|[./\\]|[\w.-]+[/\\])/.test(text)) {
    throw fault("a URL or a path needs the name of its project", "write `name @ https://...`");
  }
  const name = /^[^\s[(@;<>=!~^,]*/.exec(text)?.[0] ?? "";
  checkName(name, "a project");
  const [extras, rest] = takeExtras(text.slice(name.length).trimStart());
  if (rest.startsWith("@")) {
    return { name, extras, specifiers: [], ...parseUrl(rest.slice(1).trimStart()) };
  }
  const semicolon = rest.indexOf(";");
  if (semicolon === -1) return { name, extras, specifiers: parseVersions(rest) };
  const specifiers = parseVersions(rest.slice(0, semicolon).trimEnd());
  return { name, extras, specifiers, marker: parseMarker(rest.slice(semicolon + 1)) };
}

function checkName(name: string, kind: string): void {
  if (isValidName(name)) return;
  throw fault(
    name === "" ? `the name of ${kind} is missing` : `${quote(name)} is not the name of ${kind}`,
    "a name has ASCII letters and digits, with `-`, `_` or `.` between them",
  );
}

function takeExtras(text: string): [extras: string[], rest: string] {
  if (!text.startsWith("[")) return [[], text];
  const end = text.indexOf("]");
  if (end === -1) throw fault("the list of extras is not closed", "add `]` after the last extra");
  const list = text.slice(1, end).trim();
  const extras = list === "" ? [] : list.split(",").map((extra) => extra.trim());
  for (const extra of extras) checkName(extra, "an extra");
  return [[...new Set(extras)], text.slice(end + 1).trimStart()];
}

function parseUrl(text: string): { url: string; marker?: Marker } {
  const url = /^\S*/.exec(text)?.[0] ?? "";
  if (url === "") throw fault("the URL after `@` is missing", "write `name @ https://...`");
  const rest = text.slice(url.length).trimStart();
  if (rest === "") return { url };
  if (rest.startsWith(";")) return { url, marker: parseMarker(rest.slice(1)) };
  throw fault(
    `${quote(rest)} follows the URL`,
    url.includes(";")
      ? "put a space between the URL and the `;` of the marker"
      : "only `; marker` can follow a URL; write a space in one as `%20`",
  );
}

function parseVersions(text: string): Specifier[] {
  if (text.startsWith("(") && !text.endsWith(")")) {
    throw fault("the versions do not end with `)`", "remove the parentheses; they are optional");
  }
  const list = text.startsWith("(") ? text.slice(1, -1).trim() : text;
  if (list.includes("[") && !list.includes("===")) {
    throw fault("the extras are misplaced", "put them after the name, as in `name[extra]>=1`");
  }
  if (/^,|,\s*,/.test(list)) throw fault("a comma has no specifier before it", "remove it");
  if (/^[a-uw-z#]/i.test(list)) {
    throw fault(
      `${quote(list)} follows the name`,
      "give one project a requirement, and put `;` before a marker",
    );
  }
  return parseSpecifiers(list);
}

function fault(message: string, help: string): DynametaError {
  return new DynametaError(message, { help });
}
