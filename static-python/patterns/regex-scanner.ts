import { DynametaError, quote } from "../../core/sdk.ts";
import { category, type RegexFlags, range } from "./regex-characters.ts";

const CONTROL_ESCAPES = new Map([
  ["a", 7],
  ["b", 8],
  ["t", 9],
  ["n", 10],
  ["v", 11],
  ["f", 12],
  ["r", 13],
]);

/** The code of `\n`, `\t` and the like, from the letter. */
export function controlEscape(letter: string): number | undefined {
  return CONTROL_ESCAPES.get(letter);
}

/** Reads a Python pattern from left to right, and the parts of it that stand for one character. */
export class RegexScanner {
  readonly #pattern: string;
  #offset = 0;

  constructor(pattern: string) {
    this.#pattern = pattern;
  }

  /** The next UTF-16 unit, or nothing at the end. */
  peek(): string {
    return this.#pattern.charAt(this.#offset);
  }

  /** Passes what the sticky `expected` matches here, if it does. */
  take(expected: RegExp): RegExpExecArray | undefined {
    expected.lastIndex = this.#offset;
    const match = expected.exec(this.#pattern);
    if (match === null) return undefined;
    this.#offset = expected.lastIndex;
    return match;
  }

  invalid(cause: string): DynametaError {
    return new DynametaError(`invalid regular expression: ${cause}`, {
      notes: [`at character ${this.#offset} of ${quote(this.#pattern)}`],
      help: "use the syntax of Python's `re`; TOML leaves backslashes alone in 'single quotes'",
    });
  }

  unsupported(construct: string, help: string): DynametaError {
    return new DynametaError(`${construct} is not supported in a regular expression`, {
      notes: [`at character ${this.#offset} of ${quote(this.#pattern)}`],
      help,
    });
  }

  /** A literal, an escape or a set in brackets, as a JavaScript character class. */
  characterClass(flags: RegexFlags): string {
    if (!this.take(/\[/y)) {
      const member = this.#member(flags);
      return `[${typeof member === "string" ? member : range(member, member, flags)}]`;
    }
    const negation = this.take(/\^/y) ? "^" : "";
    let members = "";
    do {
      if (this.peek() === "") throw this.invalid("a `[` is not closed");
      const first = this.#member(flags);
      if (this.take(/-(?=[^\]])/y)) {
        const last = this.#member(flags);
        if (typeof first === "string" || typeof last === "string" || last < first) {
          throw this.invalid("a range of characters must run from a lower to a higher one");
        }
        members += range(first, last, flags);
      } else {
        members += typeof first === "string" ? first : range(first, first, flags);
      }
    } while (!this.take(/\]/y));
    return `[${negation}${members}]`;
  }

  /** A code point, or the members of a category. */
  #member(flags: RegexFlags): number | string {
    const isEscape = this.take(/\\/y) !== undefined;
    const octal = isEscape ? this.take(/[0-7]{1,3}/y)?.[0] : undefined;
    if (octal !== undefined) return this.#code(octal, 8, 0o377);
    const hex = isEscape ? this.take(/x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}/y) : undefined;
    if (hex !== undefined) return this.#code(hex[0].slice(1), 16, 0x10ffff);
    const character = this.take(/./suy)?.[0];
    if (character === undefined) throw this.invalid("it ends with a backslash");
    if (!isEscape || !/[A-Za-z\d]/.test(character)) return character.codePointAt(0) ?? 0;
    if (character === "N" && this.peek() === "{") {
      throw this.unsupported("a character's name", "write the character itself, or `\\uXXXX`");
    }
    const member = category(character, flags) ?? controlEscape(character);
    if (member === undefined) throw this.invalid(`\`\\${character}\` is not a valid escape`);
    return member;
  }

  #code(digits: string, radix: number, highest: number): number {
    const code = Number.parseInt(digits, radix);
    if (code > highest) throw this.invalid("the escaped character is out of range");
    return code;
  }
}
