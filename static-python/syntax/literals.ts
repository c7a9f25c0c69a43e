/** The values of number and string literals. `undefined` stands for one that we don't read. */

const ESCAPE = /\\(?:([0-7]{1,3})|x([\da-fA-F]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8})|(.))/gs;
const SIMPLE_ESCAPES: Record<string, string> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const MAX_DIGITS = 100;

/** Floats are left out: `1.10` is `1.1`, which is never what a version meant. */
export function integerValue(literal: string): bigint | undefined {
  const digits = literal.replaceAll("_", "");
  if (digits.length > MAX_DIGITS) return undefined;
  return /^(0+|[1-9]\d*|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i.test(digits) ? BigInt(digits) : undefined;
}

/** A literal's prefix, in lower case, and the length of its quotes on either side. */
export function stringOpening(literal: string): { prefix: string; quoteLength: number } {
  const [, prefix = "", quotes = ""] = /^(\w*)("""|'''|"|')/.exec(literal) ?? [];
  return { prefix: prefix.toLowerCase(), quoteLength: quotes.length };
}

/** A literal of type `str` that is no f-string. */
export function stringValue(literal: string): string | undefined {
  const { prefix, quoteLength } = stringOpening(literal);
  if (/[bft]/.test(prefix)) return undefined;
  const content = literal.slice(prefix.length + quoteLength, -quoteLength);
  return prefix === "r" ? content : decodeEscapes(content);
}

export function decodeEscapes(content: string): string | undefined {
  let isKnown = true;
  const text = content.replace(ESCAPE, (whole, octal, byte, short, long, letter?: string) => {
    if (letter !== undefined) {
      // `\N{...}` needs Unicode's table of names; the others here are malformed.
      if ("NxuU".includes(letter)) isKnown = false;
      return SIMPLE_ESCAPES[letter] ?? whole;
    }
    const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(byte ?? short ?? long, 16);
    // Two surrogates are one character to JavaScript, and two to Python.
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) isKnown = false;
    return isKnown ? String.fromCodePoint(code) : "";
  });
  return isKnown ? text : undefined;
}
