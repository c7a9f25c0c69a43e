/** Finds the end of an indented body without tokenizing it, which takes many times as long. */

const UNINDENTED = /[\r\n](?=[^ \t\r\n#])|$/g;
const STRING_OR_COMMENT =
  /#[^\r\n]*|(?:\b(?:r?[ft]|[ft]r))?(?:("""|''')(?:\\.|[^\\])*?\1|(["'])(?!\2\2)(?:\\.|[^\\\r\n])*?\2|(["']).*)/gis;
const PLAIN_FIELDS = /^(?:[^{}]|\{\{|\}\}|\{[^{}"'\u0080-\uffff]*\})*$/;
/** Keeps the patterns' backtracking small. */
const MAX_LENGTH = 100_000;

/**
 * Where the indented lines from `start` end, and their text without comments and plain strings.
 * `undefined` if only the tokenizer can tell, as when a string or a bracket holds a line that is
 * not indented, or an f-string holds quotes.
 */
export function skimIndented(
  text: string,
  start: number,
): { end: number; code: string } | undefined {
  UNINDENTED.lastIndex = start - 1;
  const end = Math.min((UNINDENTED.exec(text)?.index ?? start) + 1, text.length);
  if (end - start > MAX_LENGTH || /[^\w@]/.test(text.charAt(end))) return undefined;
  const code = text
    .slice(start, end)
    .replace(STRING_OR_COMMENT, (found, _long, _short, unclosed) => {
      if (unclosed !== undefined) return '"';
      if (!/^\w/.test(found)) return " ";
      return PLAIN_FIELDS.test(found) ? ` ${found.replace(/\W+/g, " ")}` : '"';
    });
  // Beyond ASCII, a search of the text would miss the other spellings of a name.
  if (/["'\f\u0080-\uffff]|\\[\r\n]+$/.test(code)) return undefined;
  const isBalanced = code.match(/[([{]/g)?.length === code.match(/[)\]}]/g)?.length;
  return isBalanced ? { end, code } : undefined;
}
