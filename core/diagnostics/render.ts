import { relative } from "node:path";
import { isInside } from "../files/paths.ts";
import { readTextFile } from "../files/project-files.ts";
import type { Diagnostic, Location } from "./diagnostic.ts";
import { type Paint, painter, printable } from "./style.ts";

const EXCERPT_WIDTH = 110;

/** `file:line`, with the path from `directory` unless that would be a long way round. */
export function formatLocation(location: Location, directory = process.cwd()): string {
  const way = relative(directory, location.file);
  const isNear = isInside(directory, location.file) || way.length < location.file.length;
  const path = isNear ? way || "." : location.file;
  return location.line === undefined ? path : `${path}:${location.line}`;
}

/** A diagnostic in the manner of rustc's, ending with a newline. */
export function renderDiagnostic(diagnostic: Diagnostic, options: { color: boolean }): string {
  const paint = painter(options.color);
  const { severity, location, notes = [], help } = diagnostic;
  const accent = severity === "error" ? "red" : "yellow";
  const gutter = " ".repeat(String(location?.line ?? "").length || 1);
  const lines = [paint(accent, severity) + paint("bold", `: ${printable(diagnostic.message)}`)];
  if (location !== undefined) {
    const column = location.column === undefined ? "" : `:${location.column}`;
    lines.push(`${gutter}${paint("blue", "-->")} ${printable(formatLocation(location))}${column}`);
    lines.push(...renderExcerpt(location, gutter, (text) => paint(accent, text), paint));
  }
  const remark = (label: string, text: string): string => {
    const indented = printable(text).replaceAll("\n", `\n${gutter}         `);
    return `${gutter} ${paint("blue", "=")} ${paint("bold", label)}: ${indented}`;
  };
  lines.push(...notes.map((note) => remark("note", note)));
  if (help !== undefined) lines.push(remark("help", help));
  return `${lines.join("\n")}\n`;
}

function renderExcerpt(
  location: Location,
  gutter: string,
  accent: (text: string) => string,
  paint: Paint,
): string[] {
  const line = sourceLine(location);
  if (line === undefined || line.trim() === "") return [];
  const start = location.column === undefined ? line.search(/\S/) : location.column - 1;
  const wholeLine = location.column === undefined ? line.trimEnd().length - start : 1;
  const from = line.length > EXCERPT_WIDTH ? Math.max(0, start - EXCERPT_WIDTH / 2) : 0;
  const to = from + EXCERPT_WIDTH;
  const before = (from > 0 ? "..." : "") + line.slice(from, start);
  const marked = line.slice(start, Math.min(to, start + (location.length ?? wholeLine)));
  const shown = before + line.slice(start, to) + (line.length > to ? "..." : "");
  const bar = paint("blue", "|");
  return [
    `${gutter} ${bar}`,
    `${paint("blue", String(location.line))} ${bar} ${printable(shown.replaceAll("\t", "    "))}`,
    `${gutter} ${bar} ${" ".repeat(width(before))}${accent("^".repeat(width(marked) || 1))}`,
  ];
}

function sourceLine({ file, line }: Location): string | undefined {
  if (line === undefined) return undefined;
  try {
    const text = readTextFile(file, "python");
    let start = 0;
    for (let number = 1; number < line; number++) {
      start = text.indexOf("\n", start) + 1;
      if (start === 0) return undefined;
    }
    return text.slice(start).split("\n", 1)[0];
  } catch {
    // The fault may be that the file cannot be read.
    return undefined;
  }
}

/** Columns on a terminal: accents take none, and East Asian letters two. */
function width(text: string): number {
  const wide = /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}]/gu;
  return [...text.replaceAll("\t", "    ").replace(/\p{M}/gu, "").replace(wide, "  ")].length;
}
