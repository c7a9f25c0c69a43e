/**
 * A module as a tree of logical lines, found from tokens and indentation alone. The grammar is asked
 * about one expression at a time, so what it cannot parse never hides or moves another statement.
 */

import { LIMITS, limitError } from "../../core/sdk.ts";
import { skimIndented } from "./skim.ts";
import { locate, type SourceText, syntaxError, type Token, Tokenizer } from "./tokens.ts";

/** Offsets in the source. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A simple statement, or the header of a block without its colon. */
export interface Line extends Span {
  /** The first token, not counting `async`. */
  readonly keyword: string;
  /** The header of the enclosing block. */
  readonly parent: Line | undefined;
  readonly isDecorated: boolean;
  /** Only a header has one. */
  readonly body: Line[] | undefined;
  /** For an `elif`, `else`, `except` or `finally`, which no block lists: the statement's header. */
  readonly firstClause: Line | undefined;
  nextClause: Line | undefined;
}

interface OpenBlock {
  readonly header: Line | undefined;
  readonly lines: Line[];
  readonly indent: number;
  last: Line | undefined;
}

const LATER_CLAUSES = ["elif", "else", "except", "finally"];
const HEADERS = [...LATER_CLAUSES, "if", "for", "while", "try", "with", "def", "class"];
/** Past this, reading every body is cheaper than searching them for one more name. */
const MAX_SEARCHES = 50;

export class Outline implements SourceText {
  readonly text: string;
  readonly file: string;
  /** The statements at the top of the module. */
  readonly statements: Line[] = [];
  readonly #mentions = new Map<string, Line[]>();
  readonly #searched = new Set<string>();
  /** The bodies of top-level functions and classes, which are read only when they matter. */
  readonly #unread = new Map<Line, { readonly code: string; readonly read: () => void }>();

  constructor(text: string, file: string) {
    this.text = text;
    this.file = file;
    this.#read([openBlock(undefined, 0, this.statements)], 0, text.length);
  }

  /** The lines, at any depth and in order, in whose code `name` stands. */
  mentions(name: string): readonly Line[] {
    if (!this.#searched.has(name)) {
      const wantsAll = this.#searched.add(name).size > MAX_SEARCHES;
      for (const { code, read } of this.#unread.values()) {
        if (wantsAll || code.includes(name)) read();
      }
      this.#mentions.get(name)?.sort((a, b) => a.start - b.start);
    }
    return this.#mentions.get(name) ?? [];
  }

  /** Few lines are ever looked at again, so their tokens are not kept. */
  tokens(line: Span): Token[] {
    const tokenizer = new Tokenizer(this, line.start);
    const tokens: Token[] = [];
    let count = 0;
    for (let token = tokenizer.next(); token !== undefined; token = tokenizer.next()) {
      if (token.kind !== "newline") tokens.push(token);
      count += 1 + (token.inner?.length ?? 0);
      if (count > LIMITS.pythonTokens) {
        const location = locate(this, line.start);
        throw limitError("the number of tokens in a statement", LIMITS.pythonTokens, location);
      }
      if (token.end >= line.end) break;
    }
    return tokens;
  }

  #read(blocks: OpenBlock[], start: number, end: number): void {
    let tokenizer = new Tokenizer(this, start);
    let tokens: Token[] = [];
    for (let lineStart = start; lineStart < end; ) {
      const token = tokenizer.next();
      if (token !== undefined && token.kind !== "newline") {
        if (shapesOutline(token)) tokens.push(token);
        continue;
      }
      const [first] = tokens;
      const indent = indentOf(this.text.slice(lineStart, first?.start ?? lineStart));
      lineStart = token?.end ?? end;
      if (first === undefined) continue;
      const block = this.#blockFor(blocks, indent, first.start);
      this.#addLogicalLine(block, tokens);
      tokens = [];
      const bodyEnd = indent === 0 ? this.#putOffBody(block, lineStart) : undefined;
      if (bodyEnd !== undefined) [lineStart, tokenizer] = [bodyEnd, new Tokenizer(this, bodyEnd)];
    }
  }

  /** If the block's last line starts a function or class, returns where its body ends. */
  #putOffBody(block: OpenBlock, start: number): number | undefined {
    const header = block.last;
    if (header?.body?.length !== 0 || !opensScope(header)) return undefined;
    const skimmed = skimIndented(this.text, start);
    if (skimmed === undefined) return undefined;
    const { end, code } = skimmed;
    const { body } = header;
    const read = () => {
      if (this.#unread.delete(header)) this.#read([{ ...block, last: header }], start, end);
      return body;
    };
    this.#unread.set(header, { code, read });
    Object.defineProperty(header, "body", { get: read });
    return end;
  }

  #blockFor(blocks: OpenBlock[], indent: number, offset: number): OpenBlock {
    const innermost = blocks.at(-1);
    if (innermost && indent > innermost.indent && innermost.last?.body?.length === 0) {
      if (blocks.push(openBlock(innermost.last, indent)) > LIMITS.nesting) {
        throw limitError("the nesting of blocks", LIMITS.nesting, locate(this, offset));
      }
    }
    while ((blocks.at(-1)?.indent ?? 0) > indent) blocks.pop();
    const block = blocks.at(-1);
    if (block?.indent !== indent) throw syntaxError(this, offset, "unexpected indentation");
    return block;
  }

  #addLogicalLine(block: OpenBlock, tokens: Token[]): void {
    const colon = headerColon(tokens, block.header);
    const inner = colon < 0 ? block : openBlock(this.#add(block, tokens.slice(0, colon), []), 0);
    let from = colon + 1;
    for (let at = from; at <= tokens.length; at++) {
      if (at < tokens.length && tokens[at]?.text !== ";") continue;
      if (at > from) this.#add(inner, tokens.slice(from, at), undefined);
      from = at + 1;
    }
  }

  #add(block: OpenBlock, tokens: Token[], body: Line[] | undefined): Line {
    const keyword = keywordOf(tokens);
    const previous = LATER_CLAUSES.includes(keyword) ? block.last : undefined;
    const line: Line = {
      start: tokens[0]?.start ?? 0,
      end: tokens.at(-1)?.end ?? 0,
      keyword,
      parent: block.header,
      isDecorated: block.last?.keyword === "@",
      body,
      firstClause: previous?.firstClause ?? previous,
      nextClause: undefined,
    };
    if (previous === undefined) block.lines.push(line);
    else previous.nextClause = line;
    block.last = line;
    this.#index(tokens, line);
    return line;
  }

  #index(tokens: readonly Token[], line: Line): void {
    for (const token of tokens) {
      if (token.inner !== undefined) this.#index(token.inner, line);
      if (token.kind !== "name") continue;
      const lines = this.#mentions.get(token.text);
      if (lines === undefined) this.#mentions.set(token.text, [line]);
      else if (lines.at(-1) !== line) lines.push(line);
    }
  }
}

/** The statement at the top of the module that `line` is, or is a part of. */
export function topStatement(line: Line): Line {
  return line.parent === undefined ? (line.firstClause ?? line) : topStatement(line.parent);
}

/** The `def` and `class` lines around `line`, from the outside in. */
export function enclosingScopes(line: Line): Line[] {
  const { parent } = line;
  if (parent === undefined) return [];
  const outer = enclosingScopes(parent);
  return opensScope(parent) ? [...outer, parent] : outer;
}

export function opensScope({ keyword }: Line): boolean {
  return keyword === "def" || keyword === "class";
}

/** Every line of a block, with nested blocks and later clauses. */
export function* linesIn(block: readonly Line[]): Generator<Line> {
  for (const line of block.flatMap(clausesOf)) {
    yield line;
    yield* linesIn(line.body ?? []);
  }
}

/** A statement's header and its `elif`, `else`, `except` and `finally`, from `first` on. */
export function clausesOf(first: Line | undefined): Line[] {
  const clauses: Line[] = [];
  for (let line = first; line !== undefined; line = line.nextClause) clauses.push(line);
  return clauses;
}

function openBlock(header: Line | undefined, indent: number, lines = header?.body): OpenBlock {
  return { header, lines: lines ?? [], indent, last: undefined };
}

function keywordOf(tokens: readonly Token[]): string {
  return tokens[tokens[0]?.text === "async" ? 1 : 0]?.text ?? "";
}

/** The index of the colon that ends a block's header, or -1. */
function headerColon(tokens: readonly Token[], parent: Line | undefined): number {
  const keyword = keywordOf(tokens);
  if (keyword === "match") return tokens.at(-1)?.text === ":" ? tokens.length - 1 : -1;
  if (!HEADERS.includes(keyword) && parent?.keyword !== "match") return -1;
  let openLambdas = 0;
  return tokens.findIndex(({ text, depth }) => {
    if (depth === 0 && text === "lambda") openLambdas++;
    return depth === 0 && text === ":" && openLambdas-- === 0;
  });
}

function indentOf(space: string): number {
  let column = 0;
  for (const character of space) {
    if (character === " ") column++;
    else if (character === "\t") column += 8 - (column % 8);
    else if (character === "\f") column = 0;
    else break;
  }
  return column;
}

/** Inside brackets only names matter here, and a large table of data has millions of other tokens. */
function shapesOutline({ depth, kind, inner }: Token): boolean {
  return depth === 0 || kind === "name" || inner !== undefined;
}
