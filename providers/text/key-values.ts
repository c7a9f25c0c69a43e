/**
 * Files of `key = value` lines with no sections. `ini` reads quotes and trailing comments, but it
 * skips lines that it cannot read, tells no line numbers, and knows neither `export` nor Java's
 * escapes. So the lines are found here, and only the values go through it.
 */

import { unsafe as decodeIniValue } from "ini";
import { DynametaError, quote } from "../../core/sdk.ts";
import { linesOf } from "./lines.ts";

export interface Entry {
  readonly value: string;
  readonly line: number;
  /** A variable in the value, which the file's usual reader would expand. */
  readonly variable?: string | undefined;
}

export type Entries = Map<string, Entry>;

const QUOTED = /^(?:"((?:\\.|[^"\\])*)"|'([^']*)')[ \t]*(?:[#;].*)?$/s;

/** A `;` that starts a requirement's marker is no comment. */
const MARKER = /^;\s*\(*(?:python_|os_name|sys_platform|platform_|implementation_)/;

/** The keys of an INI file that stand before any section. Indented lines continue a value. */
export function parseIniHead(text: string, file: string): Entries {
  const entries: Entries = new Map();
  let last: { key: string; indent: number } | undefined;
  for (const line of linesOf(text)) {
    const indent = line.text.search(/\S/);
    const content = line.text.trim();
    if (/^([#;]|$)/.test(content)) continue;
    const earlier = last && indent > last.indent ? entries.get(last.key) : undefined;
    if (last !== undefined && earlier !== undefined) {
      entries.set(last.key, { ...earlier, value: `${earlier.value}\n${decode(content, "#;")}` });
      continue;
    }
    const delimiter = content.search(/[=:]/);
    if (delimiter < 1) throw notAnEntry(content, file, line.number);
    const key = content.slice(0, delimiter).trimEnd();
    if (entries.has(key)) {
      throw new DynametaError(`the key ${quote(key)} is given twice`, {
        location: { file, line: line.number },
        help: "remove one of the two",
      });
    }
    entries.set(key, { value: decode(content.slice(delimiter + 1), "#;"), line: line.number });
    last = { key, indent };
  }
  return entries;
}

/** As in a shell, the last of a repeated key wins, and a quoted value may span lines. */
export function parseDotEnv(text: string, file: string): Entries {
  const entries: Entries = new Map();
  const lines = linesOf(text);
  for (const { text: first, number: line } of lines) {
    if (/^\s*(#|$)/.test(first)) continue;
    const [, key, rest = ""] = /^\s*(?:export\s+)?([\w.-]+)\s*(?:=(.*))?$/.exec(first) ?? [];
    if (key === undefined) throw notAnEntry(first.trim(), file, line);
    if (!first.includes("=")) continue;
    let written = rest;
    const opening = /^\s*(["'])/.exec(rest)?.[1];
    for (let part = rest.trimStart().slice(1); opening && !closes(part, opening); ) {
      const next = lines.next();
      if (next.done) {
        throw new DynametaError(`the quotes around the value of ${quote(key)} are not closed`, {
          location: { file, line },
          help: "close them",
        });
      }
      part = next.value.text;
      written += `\n${part}`;
    }
    const value = decode(written, "#");
    const variable = opening === "'" ? undefined : /\$(\{[^}]*\}|[A-Za-z_(]\w*)/.exec(value)?.[0];
    entries.set(key, { value, line, variable });
  }
  return entries;
}

function closes(text: string, mark: string): boolean {
  return (mark === '"' ? text.replace(/\\./g, "") : text).includes(mark);
}

const JAVA_ESCAPES: Readonly<Record<string, string>> = { t: "\t", n: "\n", r: "\r", f: "\f" };

/** As `java.util.Properties` reads them: quotes are text, and no comment follows a value. */
export function parseProperties(text: string): Entries {
  const entries: Entries = new Map();
  const unescaped = (part: string): string =>
    part.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, code, sign) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (JAVA_ESCAPES[sign] ?? sign),
    );
  const lines = linesOf(text);
  for (const { text: first, number: line } of lines) {
    let part = first.trimStart();
    if (/^([#!]|$)/.test(part)) continue;
    let joined = "";
    while (part.replace(/\\./g, "").endsWith("\\")) {
      joined += part.slice(0, -1);
      part = lines.next().value?.text.trimStart() ?? "";
    }
    joined += part;
    const keyEnd = joined.replace(/\\./g, "__").search(/[=:\s]|$/);
    const value = joined.slice(keyEnd).replace(/^\s*[=:]?\s*/, "");
    entries.set(unescaped(joined.slice(0, keyEnd)), { value: unescaped(value), line });
  }
  return entries;
}

/** A comment starts at one of `signs` after a space, so that `C#` and `page#part` stay whole. */
function decode(written: string, signs: string): string {
  const [, double, single] = QUOTED.exec(written.trim()) ?? [];
  // `ini` would read what is in single quotes as JSON, and make 1.1 of 1.10.
  if (single !== undefined) return single;
  if (double !== undefined) return decodeIniValue(`"${asJson(double)}"`);
  const escaped = written.replace(/[\\#;]/g, (sign, at: number) => {
    const startsComment = signs.includes(sign) && /\s/.test(written[at - 1] ?? "");
    return startsComment && !MARKER.test(written.slice(at, at + 40)) ? sign : `\\${sign}`;
  });
  // With a comment at its end, no value looks quoted to `ini`.
  return decodeIniValue(`${escaped} #`);
}

/** `ini` reads double quotes as JSON, which has fewer escapes and no raw line breaks. */
function asJson(inside: string): string {
  return inside.replace(/\\(u[\da-fA-F]{4}|.)|[\n\t]/gs, (match, escaped?: string) =>
    escaped && /^(u....|["\\nrt])$/.test(escaped) ? match : JSON.stringify(match).slice(1, -1),
  );
}

function notAnEntry(text: string, file: string, line: number): DynametaError {
  return new DynametaError(`${quote(text)} is not an entry`, {
    location: { file, line },
    help: "write `key = value`, or start a comment with `#`",
  });
}
