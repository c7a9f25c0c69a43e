/** Python's sets of characters, as the insides of JavaScript character classes (flag `u`). */

export interface RegexFlags {
  readonly ignoreCase: boolean;
  readonly multiline: boolean;
  readonly dotAll: boolean;
  readonly verbose: boolean;
  readonly ascii: boolean;
}

const ASCII_CATEGORIES = new Map([
  ["d", "0-9"],
  ["D", "\\0-\\x2f\\x3a-\\u{10ffff}"],
  ["s", "\\t-\\r "],
  ["S", "\\0-\\x08\\x0e-\\x1f\\x21-\\u{10ffff}"],
  ["w", "0-9A-Z_a-z"],
  ["W", "\\0-\\x2f\\x3a-\\x40\\x5b-\\x5e\\x60\\x7b-\\u{10ffff}"],
]);

const UNICODE_CATEGORIES = new Map([
  ["d", "\\p{Nd}"],
  ["D", "\\P{Nd}"],
  ["s", "\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000"],
  [
    "S",
    "\\0-\\x08\\x0e-\\x1b\\x21-\\x84\\x86-\\x9f\\xa1-\\u167f\\u1681-\\u1fff\\u200b-\\u2027" +
      "\\u202a-\\u202e\\u2030-\\u205e\\u2060-\\u2fff\\u3001-\\u{10ffff}",
  ],
  ["w", "\\p{L}\\p{N}_"],
  [
    // All other general categories; of the connectors (Pc), all but the underscore.
    "W",
    "\\p{M}\\p{S}\\p{Z}\\p{C}\\p{Pd}\\p{Ps}\\p{Pe}\\p{Pi}\\p{Pf}\\p{Po}" +
      "\\u203f\\u2040\\u2054\\ufe33\\ufe34\\ufe4d-\\ufe4f\\uff3f",
  ],
]);

const ASCII_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const LAST_CASED_CHARACTER = 0x1e943;

/** What `\d`, `\W` and the like stand for; `undefined` for any other letter. */
export function category(letter: string, { ascii }: RegexFlags): string | undefined {
  return (ascii ? ASCII_CATEGORIES : UNICODE_CATEGORIES).get(letter);
}

/**
 * The code points `first` to `last`. Other cases are spelt out, because JavaScript can only ignore
 * case in a whole pattern, and only by Unicode's rules.
 */
export function range(first: number, last: number, flags: RegexFlags): string {
  const exact = first === last ? escaped(first) : `${escaped(first)}-${escaped(last)}`;
  if (!flags.ignoreCase) return exact;
  if (flags.ascii) {
    const letters = ASCII_LETTERS.match(new RegExp(`[${exact}]`, "gu"))?.join("") ?? "";
    return exact + letters.toLowerCase() + letters.toUpperCase();
  }
  // The long s and the Kelvin sign are the only other cases of ASCII letters that Unicode knows.
  const candidates = last < 0x80 ? `${ASCII_LETTERS}\u017f\u212a` : casedCharacters();
  const cases = candidates.match(new RegExp(`[${exact}]`, "giu"))?.join("") ?? "";
  return exact + cases + (/[i\u0130\u0131]/.test(cases) ? "Ii\u0130\u0131" : "");
}

function escaped(code: number): string {
  return `\\u{${code.toString(16)}}`;
}

let cased: string | undefined;

function casedCharacters(): string {
  cased ??= Array.from({ length: LAST_CASED_CHARACTER + 1 }, (_, code) =>
    String.fromCodePoint(code),
  )
    .join("")
    .replace(/\P{Changes_When_Casemapped}+/gu, "");
  return cased;
}
