/** Where in a TOML text a new statement goes, and what goes with an old one. Lines end in `\n`. */

import { isTable, type KeyPath, type Table } from "../toml.ts";
import { formatKey, formatOnOneLine, formatPair, formatSection } from "./spelling.ts";
import { type Edit, endOfLine, indentAt, insertion, matchAt, startOfLine } from "./splice.ts";
import { commentsIn, isWithin, type Statement } from "./statements.ts";

export interface Source {
  readonly text: string;
  readonly statements: readonly Statement[];
}

export interface Style {
  /** `true` writes a table in braces. `false` gives each table of an array a `[[header]]`. */
  readonly inline?: boolean | undefined;
  /** The key of the same table that a new one follows. By default it comes last. */
  readonly after?: string | undefined;
}

const UP_TO_COMMA = /(?:\s|#[^\n]*\n)*,/y;

/** Adds `path`, of which the first `known` keys exist. */
export function addition(
  source: Source,
  path: KeyPath,
  known: number,
  value: unknown,
  style: Style,
): Edit[] {
  const holder = source.statements.findLast((each) => each.value && isWithin(each.path, path));
  if (holder !== undefined) {
    const rest = path.slice(holder.path.length);
    const key = typeof rest[0] === "number" ? "" : `${formatKey(rest)} = `;
    return addMember(source, holder, key + formatOnOneLine(value));
  }
  const ancestor = path.slice(0, known);
  const sections = sectionsFor(path, value, style);
  if (sections !== undefined) return [addSection(source, ancestor, sections)];

  const parent = path.slice(0, -1);
  const home = homeOf(source, ancestor);
  const isDotted = home !== undefined && home.table.length < ancestor.length;
  if (home === undefined || (known < parent.length && !isDotted)) {
    const section = `[${formatKey(parent)}]\n${formatPair(path.slice(-1), value)}`;
    return [addSection(source, ancestor, section, known === parent.length)];
  }
  const pair = formatPair(path.slice(home.table.length), value);
  const named = home.pairs.findLast((each) => each.path[parent.length] === style.after);
  const previous = named ?? home.pairs.at(-1) ?? home.header;
  if (previous === undefined) return [insertion(0, `${pair}\n`)];
  const indent = indentAt(source.text, previous.start) ?? "";
  return [insertion(endOfLine(source.text, previous.end), `\n${indent}${pair}`)];
}

function sectionsFor(path: KeyPath, value: unknown, { inline }: Style): string | undefined {
  const isItem = typeof path.at(-1) === "number";
  if (isTable(value) && (isItem || inline !== true)) return formatSection(path, value);
  if (inline !== false || !Array.isArray(value) || value.length === 0) return undefined;
  if (!value.every(isTable)) return undefined;
  return value.map((item: Table, index) => formatSection([...path, index], item)).join("\n\n");
}

interface Home {
  readonly table: KeyPath;
  readonly header?: Statement | undefined;
  readonly pairs: readonly Statement[];
}

/** The section with the keys of `path`: its own, or one that reaches it by dotted keys. */
function homeOf({ statements }: Source, path: KeyPath): Home | undefined {
  let section: Home & { pairs: Statement[] } = { table: [], pairs: [] };
  const sections = [section];
  for (const statement of statements) {
    if (statement.value === undefined) {
      section = { table: statement.path, header: statement, pairs: [] };
      sections.push(section);
    } else if (statement.holder === undefined && isWithin(path, statement.path)) {
      section.pairs.push(statement);
    }
  }
  return sections.find(
    ({ table, pairs }) => isWithin(table, path) && (table.length === path.length || pairs.length),
  );
}

/** Beside the sections of `ancestor`, where it has any; else at the end. */
function addSection(source: Source, ancestor: KeyPath, section: string, first = false): Edit {
  const { text, statements } = source;
  const related = statements.filter((each) => !each.holder && isWithin(ancestor, each.path));
  const last = ancestor.length === 0 ? undefined : related.at(-1);
  const following = statements.find((each) => !each.value && last && each.start > last.start);
  const next = first ? related[0] : following;
  const offset = next === undefined ? text.length : startOfComments(text, next.start);
  const before = text.slice(Math.max(0, offset - 3), offset);
  const gap = before === "" || /\n\r?\n$/.test(before) ? "" : before.endsWith("\n") ? "\n" : "\n\n";
  return insertion(offset, `${gap}${section}\n${next === undefined ? "" : "\n"}`);
}

/** The comment lines right above a header belong to it. */
function startOfComments(text: string, header: number): number {
  let start = startOfLine(text, header);
  while (start > 0) {
    const above = startOfLine(text, start - 1);
    // A line with quotes may be the end of a multi-line string.
    if (!/^[ \t]*#(?!.*(?:"""|'''))/.test(text.slice(above, start))) break;
    start = above;
  }
  return start;
}

/** Adds to an inline table or an array: on a line of its own, if the last member has one. */
function addMember({ text, statements }: Source, holder: Statement, member: string): Edit[] {
  const last = statements.findLast((each) => each.holder === holder);
  if (last === undefined) {
    const inside = (holder.value?.start ?? 0) + 1;
    if (text[inside - 1] === "[") return [insertion(inside, member)];
    return [insertion(inside, text[inside] === "}" ? ` ${member} ` : ` ${member}`)];
  }
  const indent = indentAt(text, last.start);
  const tail = matchAt(text, last.end, /[ \t]*,?[ \t]*(?:#[^\r\n]*)?(?=\r?\n)/y);
  const hasComma = tail?.trimStart().startsWith(",") === true;
  const isCommaBelow = !hasComma && matchAt(text, last.end, UP_TO_COMMA) !== undefined;
  if (indent === undefined || tail === undefined || isCommaBelow) {
    return [insertion(last.end, `, ${member}`)];
  }
  return [
    insertion(last.end, hasComma ? "" : ","),
    insertion(last.end + tail.length, `\n${indent}${member}${hasComma ? "," : ""}`),
  ];
}

/** Takes out one statement, with its comma and its line. Every comment stays. */
export function removal(source: Source, statement: Statement): Edit[] {
  const { text } = source;
  const { start, holder } = statement;
  const comma = holder && matchAt(text, statement.end, UP_TO_COMMA);
  const end = statement.end + (comma?.length ?? 0);
  const indent = indentAt(text, start);
  const spaces = matchAt(text, end, /[ \t]*/y) ?? "";
  const comments = commentsIn(text.slice(start, end)).map((each) => `${each}\n${indent ?? ""}`);
  const lineBreak = matchAt(text, end + spaces.length, /\r?\n|$/y);
  if (indent !== undefined && lineBreak !== undefined) {
    const kept = comments.map((comment) => `${indent}${comment.trimEnd()}\n`).join("");
    const lineEnd = end + spaces.length + lineBreak.length;
    return [
      withoutGap(text, { start: start - indent.length, end: lineEnd, text: kept }, statement),
    ];
  }
  if (holder === undefined || comma !== undefined) {
    return [{ start, end: end + spaces.length, text: comments.join("") }];
  }
  // The last member goes with the comma before it, which an inline table may not end in.
  const previous = source.statements.findLast((each) => each.holder === holder && each.end < start);
  const before = previous && matchAt(text, previous.end, /[ \t]*,[ \t]*/y);
  const isAdjacent = previous !== undefined && previous.end + (before?.length ?? 0) === start;
  return [{ start: isAdjacent ? previous.end : start, end, text: comments.join("") }];
}

/** A section that is gone leaves one blank line between its neighbours, not two. */
function withoutGap(text: string, edit: Edit, statement: Statement): Edit {
  if (statement.value !== undefined) return edit;
  const above = /\n(\r?\n)$/.exec(text.slice(Math.max(0, edit.start - 3), edit.start))?.[1];
  const below = matchAt(text, edit.end, /\r?\n|$/y);
  if (below === undefined) return edit;
  if (above !== undefined) return { ...edit, start: edit.start - above.length };
  return edit.start === 0 ? { ...edit, end: edit.end + below.length } : edit;
}
