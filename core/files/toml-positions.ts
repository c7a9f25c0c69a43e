/** Where each key and array item of a TOML text stands. The parser keeps no positions. */

export type KeyPath = readonly (string | number)[];

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface TomlPosition {
  /** The key, or the header of a table. Array items have none. */
  readonly key?: Span;
  /** The value. Tables that a header or a dotted key opens have none. */
  readonly value?: Span;
}

const BLANK = /(?:\s+|#[^\n]*)/y;
const SPACES = /[ \t]*/y;
const BARE_KEY = /[^\s.=\]]*/y;
const BARE_VALUE = /[^,\]}#\n]*[^,\]}#\s]/y;

/** A key or an item. A tree, since whole paths as keys would cost the square of the text's size. */
export interface TomlNode {
  position?: TomlPosition;
  children?: Map<string | number, TomlNode>;
}

/** `text` must be valid TOML. */
export function indexToml(text: string): TomlNode {
  return new Scanner(text).scan();
}

function childOf(parent: TomlNode, key: string | number): TomlNode {
  parent.children ??= new Map();
  const child = parent.children.get(key) ?? {};
  parent.children.set(key, child);
  return child;
}

class Scanner {
  readonly #text: string;
  readonly #root: TomlNode = {};
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  scan(): TomlNode {
    let table = this.#root;
    while (this.#peek() !== undefined) {
      if (this.#peek() === "[") table = this.#header();
      else this.#pair(table);
    }
    return this.#root;
  }

  #header(): TomlNode {
    const start = this.#at;
    const brackets = this.#text.startsWith("[[", start) ? 2 : 1;
    this.#at += brackets;
    const keys = this.#keys();
    this.#at += brackets;
    const position = { key: { start, end: this.#at } };
    let node = this.#root;
    for (const [index, key] of keys.entries()) {
      node = childOf(node, key);
      node.position ??= position;
      // Of an array of tables, a header means the latest table, or adds one.
      const length = node.children?.has(0) ? node.children.size : 0;
      if (brackets === 2 && index === keys.length - 1) node = childOf(node, length);
      else if (length > 0) node = childOf(node, length - 1);
    }
    node.position = position;
    return node;
  }

  #pair(table: TomlNode): void {
    const start = this.#at;
    const names = this.#keys();
    const key = { start, end: start + this.#text.slice(start, this.#at).trimEnd().length };
    this.#at++;
    let node = table;
    for (const name of names) {
      node = childOf(node, name);
      node.position ??= { key };
    }
    node.position = { key, value: this.#value(node) };
  }

  #keys(): string[] {
    const keys: string[] = [];
    for (;;) {
      this.#match(SPACES);
      keys.push(this.#atQuote() ? unquote(this.#string()) : this.#match(BARE_KEY));
      this.#match(SPACES);
      if (this.#text[this.#at] !== ".") return keys;
      this.#at++;
    }
  }

  #value(node: TomlNode): Span {
    const first = this.#peek();
    const start = this.#at;
    if (first === "[") {
      this.#items("]", (index) => {
        const item = childOf(node, index);
        item.position = { value: this.#value(item) };
      });
    } else if (first === "{") this.#items("}", () => this.#pair(node));
    else if (this.#atQuote()) this.#string();
    else if (this.#match(BARE_VALUE) === "") this.#at++;
    return { start, end: this.#at };
  }

  #items(closer: string, readItem: (index: number) => void): void {
    this.#at++;
    for (let index = 0; this.#peek() !== closer && this.#peek() !== undefined; index++) {
      readItem(index);
      if (this.#peek() === ",") this.#at++;
    }
    this.#at++;
  }

  #string(): string {
    const start = this.#at;
    const mark = this.#text.charAt(start);
    const delimiter = this.#text.startsWith(mark.repeat(3), start) ? mark.repeat(3) : mark;
    this.#at += delimiter.length;
    while (this.#at < this.#text.length && !this.#text.startsWith(delimiter, this.#at)) {
      this.#at += mark === '"' && this.#text[this.#at] === "\\" ? 2 : 1;
    }
    this.#at += delimiter.length;
    // A multi-line string may end in quotes of its own.
    while (delimiter.length === 3 && this.#text[this.#at] === mark) this.#at++;
    return this.#text.slice(start, this.#at);
  }

  #atQuote(): boolean {
    return this.#text[this.#at] === '"' || this.#text[this.#at] === "'";
  }

  /** The next character that is neither white space nor a comment. */
  #peek(): string | undefined {
    while (this.#match(BLANK) !== "");
    return this.#text[this.#at];
  }

  #match(pattern: RegExp): string {
    pattern.lastIndex = this.#at;
    const matched = pattern.exec(this.#text)?.[0] ?? "";
    this.#at += matched.length;
    return matched;
  }
}

function unquote(literal: string): string {
  try {
    return JSON.parse(literal) as string;
  } catch {
    return literal.slice(1, -1);
  }
}
