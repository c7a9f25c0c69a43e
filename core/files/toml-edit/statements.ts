/** A TOML text as the headers, pairs and array items that it was written with. */

import { indexToml, type KeyPath, type Span, type TomlNode } from "../toml-positions.ts";

export interface Statement extends Span {
  /** From the top of the document. */
  readonly path: KeyPath;
  /** A header has none. */
  readonly value?: Span | undefined;
  /** The inline table or array that it stands in. */
  readonly holder?: Statement | undefined;
}

/** In the order of the text, which must be valid. */
export function statementsOf(text: string): Statement[] {
  const byStart = new Map<number, Statement>();
  const visit = (node: TomlNode, path: KeyPath, holder: Statement | undefined): void => {
    const { key, value } = node.position ?? {};
    let inner = holder;
    if (value !== undefined) {
      inner = { path, start: (key ?? value).start, end: value.end, value, holder };
      byStart.set(inner.start, inner);
    } else if (key !== undefined && text[key.start] === "[") {
      // The tables above a header's own share its position, and come before it.
      byStart.set(key.start, { path, ...key });
    }
    for (const [name, child] of node.children ?? []) visit(child, [...path, name], inner);
  };
  visit(indexToml(text), [], undefined);
  return [...byStart.values()].sort((a, b) => a.start - b.start);
}

/** Whether `path` is `ancestor` or lies below it. */
export function isWithin(ancestor: KeyPath, path: KeyPath): boolean {
  return ancestor.every((key, index) => path[index] === key);
}

const STRING_OR_COMMENT =
  /"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\r\n]*/g;

/** `text` must start outside any string. */
export function commentsIn(text: string): string[] {
  return (text.match(STRING_OR_COMMENT) ?? []).filter((token) => token.startsWith("#"));
}
