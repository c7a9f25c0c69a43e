/** Which lines of a module may bind a global. Tokens decide, so no syntax can hide one. */

import { quote } from "../../core/sdk.ts";
import { boundNames, definedName } from "../syntax/bindings.ts";
import { enclosingScopes, type Line, type Outline, opensScope } from "../syntax/outline.ts";
import {
  bracketItems,
  closingIndex,
  dottedNameEndingAt,
  locate,
  type Token,
  withInner,
} from "../syntax/tokens.ts";
import { Uncertain } from "./values.ts";

export interface Binder {
  readonly line: Line;
  /** `any` is a line such as `exec(text)`, which may bind whatever it likes. */
  readonly kind: "name" | "star" | "any";
}

/** A handle that is `kept` may change a global at any later time; one that is `used`, only there. */
type Reach = "used" | "kept";

/** The names through which code gets hold of its module's namespace. */
const HANDLES = [
  ...["globals", "locals", "vars", "exec", "eval"],
  ...["modules", "import_module", "__import__", "f_globals", "f_locals", "__globals__"],
];
const READERS = ["list", "sorted", "set", "dict", "len", "tuple", "dir", "getattr", "hasattr"];
const READING_METHODS = ["get", "keys", "items", "values", "copy"];

export class Binders {
  readonly #outline: Outline;
  readonly #moduleName: string;
  readonly #byName = new Map<string, Binder[]>();
  readonly #boundNames = new Map<Line, Set<string>>();
  /** Star imports, and uses of the namespace itself. */
  readonly #ofAnyName: Binder[] = [];
  /** A line after which no global is certain. */
  #leak: Line | undefined;

  constructor(outline: Outline, moduleName: string) {
    this.#outline = outline;
    this.#moduleName = moduleName;
    for (const line of outline.mentions("import")) {
      if (outline.text[line.end - 1] === "*") this.#ofAnyName.push({ line, kind: "star" });
    }
    const deferred: Line[] = [];
    for (const line of new Set(HANDLES.flatMap((name) => outline.mentions(name)))) {
      const reach = this.#reachOf(line);
      if (reach === undefined) continue;
      if (dormantUnder(outline, line) !== undefined) deferred.push(line);
      else if (reach === "kept" || enclosingScopes(line).length > 0) this.#leak ??= line;
      else this.#ofAnyName.push({ line, kind: "any" });
    }
    const neverUsed = new Set<string>();
    this.#leak ??= deferred.find((line) => mayRunOnImport(outline, line, neverUsed));
  }

  /** In the order of the text. Throws if the name may be bound at a time that we cannot tell. */
  of(name: string): readonly Binder[] {
    let binders = this.#byName.get(name);
    if (binders === undefined) {
      binders = [...this.#ofAnyName, ...this.#explicit(name)];
      binders.sort((a, b) => a.line.start - b.line.start);
      this.#byName.set(name, binders);
    }
    return binders;
  }

  #explicit(name: string): Binder[] {
    const outline = this.#outline;
    if (this.#leak !== undefined) {
      const reason = `this use of the module's namespace may change ${quote(name)}`;
      throw new Uncertain(reason, locate(outline, this.#leak.start));
    }
    const binders: Binder[] = [];
    for (const line of outline.mentions(name)) {
      if (line.keyword === "global" && enclosingScopes(line).length > 0) {
        const reason = `${quote(name)} is declared \`global\` here, so a call may change it`;
        throw new Uncertain(reason, locate(outline, line.start));
      }
      if (enclosingScopes(line).length === 0 && this.#namesBoundBy(line).has(name)) {
        binders.push({ line, kind: "name" });
      }
    }
    return binders;
  }

  #namesBoundBy(line: Line): Set<string> {
    const names = this.#boundNames.get(line) ?? boundNames(line, this.#outline.tokens(line));
    this.#boundNames.set(line, names);
    return names;
  }

  #reachOf(line: Line): Reach | undefined {
    if (["import", "from", "def", "class"].includes(line.keyword)) return undefined;
    const tokens = withInner(this.#outline.tokens(line));
    const isGlobalScope = enclosingScopes(line).length === 0;
    const reaches = tokens.map((token, at): Reach | undefined => {
      if (token.kind !== "name" || !HANDLES.includes(token.text)) return undefined;
      if (/^(f_globals|f_locals|__globals__)$/.test(token.text)) {
        return reachOfHandle(tokens, at, at);
      }
      const open = tokens[at + 2]?.text === "get" ? at + 3 : at + 1;
      if (tokens[open]?.text !== "(" && tokens[open]?.text !== "[") return undefined;
      const close = closingIndex(tokens, open);
      if (/^(modules|import_module|__import__)$/.test(token.text)) {
        const key = close === open + 2 ? (tokens[open + 1]?.text ?? "") : "";
        const isOwn = key === "__name__" || key.slice(1, -1) === this.#moduleName;
        return isOwn ? reachOfHandle(tokens, at, close) : undefined;
      }
      if (tokens[at - 1]?.text === "." && tokens[at - 2]?.text !== "builtins") return undefined;
      if (token.text === "exec" || token.text === "eval") {
        // With a namespace of its own, as in `exec(text, about)`, it leaves the module alone.
        const namespace = bracketItems(tokens, open)[1]?.[0]?.text ?? "None";
        const isEvalInFunction = token.text === "eval" && !isGlobalScope;
        return namespace === "None" && !isEvalInFunction ? "used" : undefined;
      }
      const isNamespace = close === open + 1 && (isGlobalScope || token.text === "globals");
      return isNamespace ? reachOfHandle(tokens, at, close) : undefined;
    });
    return reaches.includes("kept") ? "kept" : reaches.find((reach) => reach !== undefined);
  }
}

/** The function or class whose name must be used for `line` to run, if there is one. */
export function dormantUnder(outline: Outline, line: Line): string | undefined {
  const scopes = enclosingScopes(line);
  const [outermost] = scopes;
  if (outermost === undefined || !scopes.some((scope) => scope.keyword === "def")) return undefined;
  const isHandedOver = scopes.some((scope) => scope.isDecorated && !isPlainlyDecorated(scope));
  return isHandedOver ? undefined : definedName(outline.tokens(outermost));
}

/** The decorators of methods, such as `property`, don't call them. */
function isPlainlyDecorated(scope: Line): boolean {
  return scope.keyword === "def" && enclosingScopes(scope).length > 0;
}

function mayRunOnImport(outline: Outline, start: Line, neverUsed: Set<string>): boolean {
  const lines = [start];
  for (const line of lines) {
    const owner = dormantUnder(outline, line);
    if (owner === undefined) return true;
    if (neverUsed.has(owner)) continue;
    neverUsed.add(owner);
    for (const other of outline.mentions(owner)) {
      if (!opensScope(other) || definedName(outline.tokens(other)) !== owner) lines.push(other);
    }
  }
  return false;
}

/** What the code does with the namespace that the tokens from `at` to `last` give. */
function reachOfHandle(tokens: readonly Token[], at: number, last: number): Reach | undefined {
  const text = (index: number) => tokens[index]?.text ?? "";
  const { first } = dottedNameEndingAt(tokens, at);
  const [before, after] = [text(first - 1), text(last + 1)];
  if (after === "[") {
    const following = text(closingIndex(tokens, last + 1) + 1);
    const isRead = [".", "(", ")", ""].includes(following) && text(0) !== "del";
    return isRead ? undefined : "used";
  }
  if (after === ".") {
    if (READING_METHODS.includes(text(last + 2))) return undefined;
    return text(last + 2) === "__dict__" && text(0) !== text(first) ? "kept" : "used";
  }
  if (["in", "**", "%"].includes(before)) return undefined;
  if (before === "(" && READERS.includes(text(first - 2))) return undefined;
  return ["exec", "eval", "setattr"].includes(text(0)) ? "used" : "kept";
}
