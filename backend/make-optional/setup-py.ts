import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { type Edit, endOfLine, insertion, lineEndOf } from "../../core/files/toml-edit/splice.ts";
import { RUST_CLASSES } from "../../dialects/setuptools-rust/setup-py.ts";
import { definedName, readAssignment } from "../../static-python/syntax/bindings.ts";
import {
  type Argument,
  type Call,
  findUses,
  type OtherUse,
} from "../../static-python/syntax/calls.ts";
import { readImports } from "../../static-python/syntax/imports.ts";
import { type Line, linesIn, Outline } from "../../static-python/syntax/outline.ts";
import { locate, splitTokens } from "../../static-python/syntax/tokens.ts";
import type { Plan } from "./edit.ts";

const MERGED_KEY = ', "optional": True}';

/** Gives `optional=True` to every call that makes an extension, wherever its result goes. */
export function planForSetupPy(text: string, file: string): Plan {
  const outline = new Outline(text, file);
  const edits: Edit[] = [];
  let extensions = 0;
  for (const [name, { parameters }] of Object.entries(RUST_CLASSES)) {
    for (const call of constructorCalls(outline, name)) {
      extensions++;
      edits.push(...editCall(outline, call, parameters.indexOf("optional")));
    }
  }
  if (extensions > 0) refuseLaterAssignment(outline);
  return { extensions, edits };
}

/** Under dynameta one key of pyproject.toml serves every call that does not say otherwise. */
export function planForStatedOptions(text: string, file: string): Plan {
  const edits = planForSetupPy(text, file).edits.filter(({ start, end }) => start !== end);
  return { extensions: 0, edits };
}

/** The paths, from the top of the project, where the modules that a file imports would be. */
export function importedPaths(text: string, file: string): string[] {
  const outline = new Outline(text, file);
  return outline
    .mentions("import")
    .flatMap((line) => readImports(outline.tokens(line)))
    .flatMap(({ module, member }) => [module, [...module, member ?? "__init__"]])
    .flatMap((name) => [`${name.join("/")}.py`, `${name.join("/")}/__init__.py`]);
}

function constructorCalls(outline: Outline, className: string): Call[] {
  const calls = new Map<number, Call>();
  const names = new Set([className]);
  for (const name of names) {
    const uses = findUses(outline, name);
    for (const call of uses.calls) calls.set(call.open, call);
    for (const use of uses.others) {
      if (isPlainSubclass(outline, use.line)) names.add(definedName(use.tokens));
      else if (!makesNothing(use)) {
        const cause = `${quote(name)} is passed on or extended here, so its calls cannot be found`;
        throw unhandled(outline, use.line, cause);
      }
    }
  }
  return [...calls.values()];
}

/** A subclass without a constructor of its own takes the same arguments. */
function isPlainSubclass(outline: Outline, line: Line): boolean {
  if (line.keyword !== "class" || line.isDecorated) return false;
  const methods = [...linesIn(line.body ?? [])].filter(({ keyword }) => keyword === "def");
  return !methods.some((method) => /^__(init|new)__$/.test(definedName(outline.tokens(method))));
}

/** An annotation, a comparison, or a test of an object's type. */
function makesNothing({ line, tokens, first, last }: OtherUse): boolean {
  const before = tokens.slice(0, first);
  const texts = before.map((token) => token.text);
  if (line.keyword === "def") return texts.findLast((text) => /^(:|->|=)$/.test(text)) !== "=";
  const [statement = []] = splitTokens(tokens, "=");
  const isAnnotation = splitTokens(before, ":").length > 1 && first < statement.length;
  const isTested =
    /^(is|==|!=)$/.test(tokens[last + 1]?.text ?? "") || /^(if|not)$/.test(texts.at(-1) ?? "");
  const depth = tokens[first]?.depth ?? 0;
  const callee = before.findLast(
    (token, at) => token.depth < depth && token.kind === "name" && texts[at + 1] === "(",
  );
  return isAnnotation || isTested || /^(isinstance|issubclass|cast)$/.test(callee?.text ?? "");
}

function editCall(outline: Outline, call: Call, position: number): Edit[] {
  const given = call.arguments;
  const optional =
    given.find(({ keyword }) => keyword === "optional") ??
    given.filter(({ keyword }) => keyword === undefined)[position];
  if (optional !== undefined) {
    const span = spanOf(optional);
    return outline.text.slice(span.start, span.end) === "True" ? [] : [{ ...span, text: "True" }];
  }
  if (given.some(isBareGenerator)) {
    throw unhandled(outline, call.line, "no argument can be added beside a bare generator");
  }
  const [options, moreOptions] = given.filter(({ keyword }) => keyword === "**");
  if (moreOptions !== undefined) {
    throw unhandled(outline, call.line, "either `**` of this call may already hold `optional`");
  }
  if (options === undefined) return [appendKeyword(outline.text, call)];
  // A second `optional` would be a TypeError, so ours goes into a copy of the mapping.
  const { start, end } = spanOf(options);
  if (outline.text.endsWith(MERGED_KEY, end)) return [];
  const [open, close] = options.value.length === 1 ? ["", ""] : ["(", ")"];
  return [insertion(start, `{**${open}`), insertion(end, close + MERGED_KEY)];
}

function isBareGenerator({ value }: Argument): boolean {
  return value.some(({ text, depth }) => text === "for" && depth === value[0]?.depth);
}

function appendKeyword(text: string, call: Call): Edit {
  const last = call.arguments.at(-1);
  if (last === undefined) return insertion(call.close, "optional=True");
  const { end } = spanOf(last);
  const indent = /[\r\n]([ \t]*)$/.exec(text.slice(call.open, last.start))?.[1];
  if (indent !== undefined && /^,[ \t]*[#\r\n]/.test(text.slice(end, call.close))) {
    return insertion(endOfLine(text, end), `${lineEndOf(text)}${indent}optional=True,`);
  }
  return insertion(end, ", optional=True");
}

function spanOf({ start, value }: Argument): { start: number; end: number } {
  return { start: value[0]?.start ?? start, end: value.at(-1)?.end ?? start };
}

function refuseLaterAssignment(outline: Outline): void {
  for (const line of outline.mentions("optional")) {
    const { targets = [], value = [] } = readAssignment(outline.tokens(line)) ?? {};
    const isSet = targets.some((t) => t.at(-1)?.text === "optional" && t.at(-2)?.text === ".");
    if (isSet && value.map((token) => token.text).join(" ") !== "True") {
      throw unhandled(outline, line, "this assignment may make an extension required again");
    }
  }
}

function unhandled(outline: Outline, line: Line, cause: string): DynametaError {
  return new DynametaError(cause, {
    location: locate(outline, line.start),
    help: "make each extension with a direct call, such as `RustExtension(name, optional=False)`",
  });
}
