/** What code that is not run may do, judged from its tokens. */

import { quote } from "../../core/sdk.ts";
import { definedName } from "../syntax/bindings.ts";
import { boundPath, readImports } from "../syntax/imports.ts";
import { stringValue } from "../syntax/literals.ts";
import { clausesOf, type Line, type Outline, opensScope } from "../syntax/outline.ts";
import { bracketItems, closingIndex, type Token } from "../syntax/tokens.ts";

export interface OuterEffect {
  readonly kind: "filesDoubt" | "importDoubt";
  readonly cause: string;
  readonly start: number;
}

const CHANGES_FILES = [
  /^subprocess\.[a-z]|^subprocess\.Popen|^shutil\.(?!which)|^(sh|fileinput)\.|\.urlretrieve$/,
  /^os\.(system|popen|spawn\w+|f?chdir|renames?|replace|remove|unlink|(sym)?link)$/,
  /^(contextlib\.chdir|distutils\.(file_util|dir_util|spawn\.spawn))/,
];
const WRITING_METHODS = /^(write_text|write_bytes|touch|unlink|rename|symlink_to|extractall)$/;
const CHANGES_IMPORTS = /^(sys\.(path|meta_path)|site\.addsitedir)\b/;

const READING_FUNCTIONS = /^(len|sorted|list|set|tuple|dict|str|print|join|extend|update|any|all)$/;
const READING_METHODS = /^(get|keys|values|items|copy|index|count)$/;
const ASSIGNS = /^(\*\*|\/\/|[-+*/%&|^])?=$/;

const origins = new WeakMap<Outline, Map<string, string>>();

/** The first thing in the code that may change files, the working directory or what imports find. */
export function outerEffect(tokens: readonly Token[], outline: Outline): OuterEffect | undefined {
  if (readImports(tokens).length > 0) return undefined;
  const text = (at: number) => tokens[at]?.text ?? "";
  for (const [at, { kind, start }] of tokens.entries()) {
    if (kind !== "name") continue;
    const isAttribute = text(at - 1) === ".";
    let name = isAttribute ? "" : (importsOf(outline).get(text(at)) ?? "");
    for (let next = at + 1; name !== "" && text(next) === "."; next += 2)
      name += `.${text(next + 1)}`;
    if (CHANGES_IMPORTS.test(name)) {
      return { kind: "importDoubt", cause: "this may change where modules are found", start };
    }
    const isWriting = isAttribute && WRITING_METHODS.test(text(at));
    if (isWriting || opensToWrite(tokens, at) || CHANGES_FILES.some((each) => each.test(name))) {
      const cause = `${quote(name || text(at))} may change the project's files here`;
      return { kind: "filesDoubt", cause, start };
    }
  }
  return undefined;
}

/** `exec(text)`, `globals().update(...)`, a star import and their like. */
export function bindsAnyName(tokens: readonly Token[]): boolean {
  return tokens.some(({ text }, at) => {
    const before = tokens[at - 1]?.text ?? "";
    if (text === "*") return before === "import";
    if (tokens[at + 1]?.text !== "(" || before === ".") return false;
    const count = () => bracketItems(tokens, at + 1).length;
    if (text === "exec" || text === "execfile") return count() < 2;
    return /^(globals|locals|vars)$/.test(text) && count() === 0 && !/^(%|\*\*|in)$/.test(before);
  });
}

/** Whether the list or dict that the tokens from `first` to `last` give is neither changed nor kept. */
export function isOnlyRead(tokens: readonly Token[], first: number, last: number): boolean {
  const text = (at: number) => tokens[at]?.text ?? "";
  const [before, after] = [text(first - 1), text(last + 1)];
  if (after === ".") return READING_METHODS.test(text(last + 2));
  if (after === "[") {
    const isTarget = tokens
      .slice(last)
      .some((token) => token.depth === 0 && ASSIGNS.test(token.text));
    return text(0) !== "del" && (!isTarget || (tokens[first]?.depth ?? 0) > 0);
  }
  if (/^(\+=?|\*\*?|%|in|if|elif|not)$/.test(before) || after === "+") return true;
  return before === "(" && after === ")" && READING_FUNCTIONS.test(text(first - 2));
}

/** Whether the name at `at` is a whole keyword argument in a call of `callee`. */
export function isArgumentOf(callee: string, tokens: readonly Token[], at: number): boolean {
  const text = (index: number) => tokens[index]?.text ?? "";
  if (!["=", "**"].includes(text(at - 1)) || ![",", ")"].includes(text(at + 1))) return false;
  let open = at;
  while (open > 0 && (tokens[open]?.depth ?? 0) >= (tokens[at]?.depth ?? 0)) open--;
  return text(open) === "(" && text(open - 1) === callee;
}

/** The keys that the code sets or removes in the dict that ends at `last`, if it names them all. */
export function changedKeys(tokens: readonly Token[], last: number): string[] | undefined {
  const text = (offset: number) => tokens[last + offset]?.text ?? "";
  const key = keyAt(tokens, last + 1);
  if (key !== undefined) {
    return ASSIGNS.test(text(4)) || tokens[0]?.text === "del" || isUnpacked(tokens, last)
      ? [key]
      : undefined;
  }
  if (text(1) !== "." || text(3) !== "(") return undefined;
  const items = bracketItems(tokens, last + 3);
  let keys: (string | undefined)[] = [undefined];
  if (text(2) === "setdefault" || text(2) === "pop") keys = [literalOf(items[0])];
  else if (text(2) === "update") keys = items.flatMap(updatedKeys);
  return keys.every((each) => each !== undefined) ? keys : undefined;
}

/** The key of `["key"]`, which opens at `open`. */
export function keyAt(tokens: readonly Token[], open: number): string | undefined {
  const isIndex = tokens[open]?.text === "[" && tokens[open + 2]?.text === "]";
  return isIndex ? literalOf(tokens.slice(open + 1, open + 2)) : undefined;
}

/** `a["key"], b = ...` */
function isUnpacked(tokens: readonly Token[], last: number): boolean {
  const isAssigned = tokens.slice(last).some(({ text, depth }) => text === "=" && depth === 0);
  return isAssigned && tokens[last + 4]?.text === ",";
}

/** The keys of `{"a": ...}` or `dict(a=...)`, with `undefined` for any that is not written out. */
export function writtenKeys(tokens: readonly Token[]): (string | undefined)[] {
  const open = tokens[0]?.text === "dict" ? 1 : 0;
  const isWhole =
    tokens[open]?.text === (open === 0 ? "{" : "(") &&
    closingIndex(tokens, open) === tokens.length - 1;
  if (!isWhole) return [undefined];
  const items = bracketItems(tokens, open);
  if (open === 1) return items.flatMap(updatedKeys);
  return items.map((entry) => (entry[1]?.text === ":" ? literalOf(entry.slice(0, 1)) : undefined));
}

function updatedKeys(argument: readonly Token[]): (string | undefined)[] {
  return argument[1]?.text === "=" ? [argument[0]?.text] : writtenKeys(argument);
}

function literalOf([token, more]: readonly Token[] = []): string | undefined {
  return token?.kind === "string" && more === undefined ? stringValue(token.text) : undefined;
}

function opensToWrite(tokens: readonly Token[], at: number): boolean {
  if (tokens[at]?.text !== "open" || tokens[at + 1]?.text !== "(") return false;
  return bracketItems(tokens, at + 1).some((item, index) => {
    const isNamed = item[1]?.text === "=";
    if (isNamed && item[0]?.text !== "mode") return false;
    const mode = literalOf(isNamed ? item.slice(2) : item);
    // The first argument is the mode only for a path's `open`.
    if (index === 0 && !isNamed) return /^[wax][bt+]*$/.test(mode ?? "");
    return (isNamed || index === 1) && !/^[rbtU]*$/.test(mode ?? "w");
  });
}

/** The dotted name behind each name that the module imports, wherever it does so. */
function importsOf(outline: Outline): Map<string, string> {
  let names = origins.get(outline);
  if (names === undefined) {
    const items = outline.mentions("import").flatMap((line) => readImports(outline.tokens(line)));
    names = new Map(items.map((item) => [item.binds, boundPath(item).join(".")]));
    origins.set(outline, names);
  }
  return names;
}

/** The lines that run when a module is imported: its top level, and its functions that this calls. */
export function linesRunOnImport(outline: Outline): Set<Line> {
  const functions = new Map(
    outline.statements
      .filter(({ keyword }) => keyword === "def")
      .map((line) => [definedName(outline.tokens(line)), line]),
  );
  const lines = new Set(outline.statements.flatMap(clausesOf));
  for (const line of lines) {
    const text = outline.text.slice(line.start, line.end);
    if (opensScope(line) || /^if\s+__name__\s*==/.test(text)) continue;
    const called = [...text.matchAll(/(?<![\w.])\w+(?=\()/g)].map(([name]) => functions.get(name));
    for (const block of [line, ...called]) {
      for (const inner of (block?.body ?? []).flatMap(clausesOf)) lines.add(inner);
    }
  }
  return lines;
}
