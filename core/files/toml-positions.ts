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

/** Maps `JSON.stringify(path)` to its position. `text` must be valid TOML. */
export function indexToml(text: string): Map<string, TomlPosition> {
  return new Scanner(text).scan();
}

class Scanner {
  readonly #text: string;
  readonly #positions = new Map<string, TomlPosition>();
  readonly #arrayLengths = new Map<string, number>();
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  scan(): Map<string, TomlPosition> {
    let table: KeyPath = [];
    while (this.#peek() !== undefined) {
      if (this.#peek() === "[") table = this.#header();
      else this.#pair(table);
    }
    return this.#positions;
  }

  #header(): KeyPath {
    const start = this.#at;
    const brackets = this.#text.startsWith("[[", start) ? 2 : 1;
    this.#at += brackets;
    const keys = this.#keys();
    this.#at += brackets;
    const path: (string | number)[] = [];
    for (const [index, key] of keys.entries()) {
      path.push(key);
      const id = JSON.stringify(path);
      if (brackets === 2 && index === keys.length - 1) {
        this.#arrayLengths.set(id, (this.#arrayLengths.get(id) ?? 0) + 1);
      }
      const length = this.#arrayLengths.get(id);
      if (length !== undefined) path.push(length - 1);
    }
    this.#record(path, { key: { start, end: this.#at } });
    return path;
  }

  #pair(table: KeyPath): void {
    const start = this.#at;
    const path = [...table, ...this.#keys()];
    const key = { start, end: start + this.#text.slice(start, this.#at).trimEnd().length };
    this.#at++;
    this.#record(path, { key, value: this.#value(path) });
  }

  #record(path: KeyPath, position: TomlPosition): void {
    this.#positions.set(JSON.stringify(path), position);
    if (position.key === undefined) return;
    for (let length = path.length - 1; length > 0; length--) {
      const parent = JSON.stringify(path.slice(0, length));
      if (!this.#positions.has(parent)) this.#positions.set(parent, { key: position.key });
    }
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

  #value(path: KeyPath): Span {
    const first = this.#peek();
    const start = this.#at;
    if (first === "[") {
      this.#items("]", (index) => {
        const item = [...path, index];
        this.#record(item, { value: this.#value(item) });
      });
    } else if (first === "{") this.#items("}", () => this.#pair(path));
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
