import { DynametaError, LIMITS, type Location, limitError, lineAt } from "../../core/sdk.ts";

export interface Token {
  readonly kind: "name" | "number" | "string" | "operator" | "newline";
  /** Names are in NFKC, as Python compares them. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** How many brackets enclose the token. A bracket is outside of itself. */
  readonly depth: number;
  /** The tokens in the replacement fields of an f-string. */
  readonly inner?: readonly Token[];
}

export interface SourceText {
  readonly text: string;
  readonly file: string;
}

const SKIPPED = /[ \t\f]*(?:#[^\r\n]*)?/y;
const LINE_END = /\r\n?|\n/y;
const STRING_START = /(?:[rR][bBfFtT]?|[bBfFtT][rR]?|[uU])?(?:"""|'''|"|')/y;
const NAME = /[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*/y;
const NUMBER = /0[xob][\da-f_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?\d[\d_]*)?j?/iy;
const OPERATOR = /(?:\*\*|\/\/|<<|>>|[-+*/%&|^@<>=!:])=?|./sy;
const STRING_STOP = /["'\\{}\r\n]/g;

export function locate(source: SourceText, offset: number): Location {
  const { file, text } = source;
  // Most locations are never shown, and counting lines for each would take quadratic time.
  return {
    file,
    get line() {
      return lineAt(text, offset);
    },
  };
}

export function syntaxError(source: SourceText, offset: number, cause: string): Error {
  return new DynametaError(`invalid Python: ${cause}`, {
    location: locate(source, offset),
    help: "correct the syntax here",
  });
}

/** Python's lexical rules, with the nested quotes that f-strings allow since 3.12. */
export class Tokenizer {
  readonly #source: SourceText;
  readonly #text: string;
  /** Where each open bracket stands. */
  readonly #open: number[] = [];
  #at: number;
  #fieldDepth = 0;

  constructor(source: SourceText, start = 0) {
    this.#source = source;
    this.#text = source.text;
    this.#at = start;
  }

  next(): Token | undefined {
    this.#skipBlank();
    const start = this.#at;
    if (start >= this.#text.length) {
      const open = this.#open.at(-1);
      if (open === undefined) return undefined;
      throw syntaxError(this.#source, open, "this bracket is never closed");
    }
    if (this.#skip(STRING_START)) return this.#string(start);
    if (this.#skip(NAME)) return this.#token("name", start);
    if (this.#skip(LINE_END)) return this.#token("newline", start);
    if (this.#skip(NUMBER)) return this.#token("number", start);
    this.#skip(OPERATOR);
    const character = this.#text.charAt(start);
    if (")]}".includes(character) && this.#open.pop() === undefined) {
      throw syntaxError(this.#source, start, "this bracket closes nothing");
    }
    const token = this.#token("operator", start);
    if ("([{".includes(character) && this.#open.push(start) > LIMITS.nesting) {
      throw limitError("the nesting of brackets", LIMITS.nesting, locate(this.#source, start));
    }
    return token;
  }

  #skipBlank(): void {
    for (;;) {
      this.#skip(SKIPPED);
      const isContinued = this.#text[this.#at] === "\\";
      if (!isContinued && this.#open.length === 0) return;
      if (isContinued) this.#at++;
      if (!this.#skip(LINE_END)) return;
    }
  }

  #token(kind: Token["kind"], start: number): Token {
    const written = this.#text.slice(start, this.#at);
    const text = kind === "name" ? written.normalize("NFKC") : written;
    return { kind, text, start, end: this.#at, depth: this.#open.length };
  }

  #string(start: number): Token {
    const opening = this.#text.slice(start, this.#at);
    const delimiter = opening.replace(/^\w+/, "");
    const inner: Token[] | undefined = /[ft]/i.test(opening) ? [] : undefined;
    for (;;) {
      const stop = this.#advanceToStop(start);
      if (this.#text.startsWith(delimiter, this.#at)) break;
      if (delimiter.length === 1 && "\r\n".includes(stop)) throw this.#unclosed(start);
      this.#at++;
      const following = this.#text[this.#at];
      if (stop === "\\") {
        // In an f-string, a brace after a backslash still opens a field.
        if (!this.#skip(LINE_END) && following !== "{") this.#at++;
        if (following === "N" && !/r/i.test(opening)) this.#skip(/\{[\w -]*\}/y);
      } else if (stop === "{" && inner !== undefined) {
        if (following === "{") this.#at++;
        else this.#field(inner, start);
      }
    }
    this.#at += delimiter.length;
    const token = this.#token("string", start);
    return inner === undefined ? token : { ...token, inner };
  }

  /** Reads a replacement field from after its `{`. */
  #field(inner: Token[], stringStart: number): void {
    if (++this.#fieldDepth > LIMITS.nesting) {
      const location = locate(this.#source, stringStart);
      throw limitError("the nesting of f-strings", LIMITS.nesting, location);
    }
    const depth = this.#open.push(stringStart);
    for (;;) {
      this.#skipBlank();
      if (this.#open.length === depth && /[:}]/.test(this.#text.charAt(this.#at))) break;
      const token = this.next();
      if (token === undefined || this.#open.length < depth) throw this.#unclosed(stringStart);
      for (const part of withInner([token])) inner.push(part);
    }
    this.#open.pop();
    for (let stop = ""; stop !== "}"; ) {
      stop = this.#advanceToStop(stringStart);
      this.#at++;
      if (stop === "{") this.#field(inner, stringStart);
    }
    this.#fieldDepth--;
  }

  #advanceToStop(stringStart: number): string {
    STRING_STOP.lastIndex = this.#at;
    if (!STRING_STOP.test(this.#text)) throw this.#unclosed(stringStart);
    this.#at = STRING_STOP.lastIndex - 1;
    return this.#text.charAt(this.#at);
  }

  #unclosed(start: number): Error {
    return syntaxError(this.#source, start, "this string is never closed");
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }
}

/** The tokens, each f-string followed by those in its fields. */
export function withInner(tokens: readonly Token[]): Token[] {
  return tokens.flatMap((token) => (token.inner ? [token, ...token.inner] : token));
}

/** Splits at `separator` where no bracket within `tokens` encloses it, nor a lambda's parameters. */
export function splitTokens(tokens: readonly Token[], separator: string): Token[][] {
  const depth = tokens[0]?.depth;
  const parts: Token[][] = [[]];
  let openLambdas = 0;
  for (const token of tokens) {
    const text = token.depth === depth ? token.text : "";
    if (text === separator && openLambdas === 0) parts.push([]);
    else parts.at(-1)?.push(token);
    if (text === "lambda") openLambdas++;
    if (text === ":" && openLambdas > 0) openLambdas--;
  }
  return parts;
}

/** The index of the bracket that closes the one at `index`. */
export function closingIndex(tokens: readonly Token[], index: number): number {
  const depth = tokens[index]?.depth ?? 0;
  let at = index + 1;
  while ((tokens[at]?.depth ?? 0) > depth) at++;
  return at;
}

/** The comma-separated items between the bracket at `index` and its partner. */
export function bracketItems(tokens: readonly Token[], index: number): Token[][] {
  const inside = tokens.slice(index + 1, closingIndex(tokens, index));
  return splitTokens(inside, ",").filter((item) => item.length > 0);
}

/** The names of `a.b.c`, where `c` is at `index`, and the index of `a`. */
export function dottedNameEndingAt(
  tokens: readonly Token[],
  index: number,
): { path: string[]; first: number } {
  let first = index;
  while (tokens[first - 1]?.text === "." && tokens[first - 2]?.kind === "name") first -= 2;
  const names = tokens.slice(first, index + 1).filter((token) => token.kind === "name");
  return { path: names.map((token) => token.text), first };
}
