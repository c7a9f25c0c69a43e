import { type Location, type ProjectReader, quote } from "../../core/sdk.ts";
import { literalValue, parseExpression } from "../syntax/expression.ts";
import { readImports } from "../syntax/imports.ts";
import { type Line, type Outline, topStatement } from "../syntax/outline.ts";
import { locate, type Token } from "../syntax/tokens.ts";
import type { Expression } from "../syntax/tree.ts";
import { type Binder, Binders } from "./binders.ts";
import { builtin } from "./builtins.ts";
import type { ModuleFile, ModuleFinder } from "./finder.ts";
import { type Frame, known, type Module } from "./frame.ts";
import { absoluteName, keepUncertain } from "./imports.ts";
import { Interpreter } from "./interpreter.ts";
import { Scope } from "./scope.ts";
import { executeBlock } from "./statements.ts";
import { freeze, itemsOf, type Namespace, Uncertain, type Value } from "./values.ts";

/** A value, and the line that bound it. */
interface Found {
  readonly value: Value;
  readonly line: Line | undefined;
}

/**
 * A module of the project. It is never run as a whole: the value of a name at some place comes from
 * the last statement before it that binds the name, and so on for the names that this one needs.
 */
export class PythonModule implements Module {
  readonly kind = "module";
  readonly name: readonly string[];
  readonly isPackage: boolean;
  /** A directory without `__init__.py`. */
  readonly isNamespace: boolean;
  readonly outline: Outline;
  readonly interpreter: Interpreter<PythonModule>;
  /** The globals whose values were asked for. */
  readonly namesRead = new Set<string>();
  readonly #binders: Binders;
  readonly #tokens = new Map<Line, Token[]>();
  readonly #expressions = new Map<number, Expression>();

  constructor(
    name: readonly string[],
    file: ModuleFile,
    outline: Outline,
    interpreter: Interpreter<PythonModule>,
  ) {
    this.name = name;
    this.isPackage = file.kind !== "module";
    this.isNamespace = file.kind === "namespace";
    this.outline = outline;
    this.interpreter = interpreter;
    this.#binders = new Binders(outline, name.join("."));
  }

  /** The last binding of `name` before the offset `before`. */
  async find(name: string, before = Number.POSITIVE_INFINITY): Promise<Found | undefined> {
    this.namesRead.add(name);
    const binders = this.#binders.of(name);
    for (let index = countBefore(binders, before) - 1; index >= 0; index--) {
      this.interpreter.budget.spend();
      const binder = binders[index];
      const value = binder && (await this.#boundBy(binder, name));
      if (binder === undefined || value === undefined) continue;
      await this.#checkSubmodule(name, binder.line, before);
      if (!(value instanceof Uncertain)) this.interpreter.noteRead(name, freeze(value), this);
      return { value, line: binder.line };
    }
    const value = await this.#implicit(name);
    return value === undefined ? undefined : { value, line: undefined };
  }

  /** The value that another module gets. */
  async exported(name: string): Promise<Value | undefined> {
    const found = await this.find(name);
    const last = found?.line;
    const first = this.#binders.of(name).find((binder) => binder.kind === "name")?.line;
    if (first !== undefined && last !== undefined && topStatement(first) !== topStatement(last)) {
      const between = await this.#projectImportBetween(first.end, last.start);
      if (between !== undefined) {
        const reason = `${quote(name)} changes after this import, so who sees which value depends on the order of imports`;
        throw new Uncertain(reason, this.locate(between));
      }
    }
    return found?.value;
  }

  /** What a module-level statement binds, or why it cannot be run. */
  run(statement: Line): Promise<Scope | Uncertain> {
    return this.interpreter.once(statement, async () => {
      const frame = this.frameAt(statement.start);
      return executeBlock([statement], frame).then(() => frame.scope, keepUncertain);
    });
  }

  frameAt(offset: number): Frame {
    const scope = new Scope(async (name) => (await this.find(name, offset))?.value);
    const globalsOf = (other: Namespace) =>
      other === this ? scope.lookup : (name: string) => other.exported(name);
    return {
      module: this,
      scope,
      globalsOf,
      budget: this.interpreter.budget,
      callDepth: 0,
      isScript: false,
    };
  }

  /** What `from ... import *` on `line` binds `name` to, if it binds it. */
  async starImported(line: Line, name: string): Promise<Value | undefined> {
    const [item] = readImports(this.tokens(line));
    const source = item && (await this.interpreter.load(absoluteName(item, this)));
    if (source === undefined || source.isNamespace) {
      // Otherwise nothing could be evaluated beside the usual `from ._native import *`.
      if (builtin(name) || name === "__doc__" || name === "__name__") return undefined;
      if (await this.submodule(name)) return undefined;
      const reason = `this star import of a module without source here may bind ${quote(name)}`;
      const note = "it does no harm above the assignment, or if it lists the names that it imports";
      throw new Uncertain(reason, this.locate(line), [note]);
    }
    const hasList = source.outline.mentions("__all__").length > 0;
    if (!hasList && name.startsWith("_")) return undefined;
    return this.interpreter.guardCycle(line, this.locate(line), async () => {
      const value = await source.exported(name).catch(keepUncertain);
      if (value === undefined) return undefined;
      const list = hasList ? await source.exported("__all__") : undefined;
      const isTaken =
        list === undefined ? !name.startsWith("_") : itemsOf(known(list)).includes(name);
      if (!isTaken) return undefined;
      if (source.contains(this)) {
        throw new Uncertain(`${source} is only partly imported here`, this.locate(line));
      }
      return value;
    });
  }

  async docstring(): Promise<string | null> {
    const [first] = this.outline.statements;
    const tokens = first?.body === undefined ? first && this.tokens(first) : undefined;
    const isText = ({ kind, text }: Token) =>
      kind === "string" ? /^[ru]?["']/i.test(text) : text === "(" || text === ")";
    if (first === undefined || tokens === undefined || !tokens.every(isText)) return null;
    const text = literalValue(await this.parse(tokens));
    if (typeof text === "string") return text;
    throw new Uncertain("this kind of docstring is not evaluated", this.locate(first));
  }

  async submodule(name: string): Promise<PythonModule | undefined> {
    return this.isPackage ? this.interpreter.load([...this.name, name]) : undefined;
  }

  contains(other: PythonModule): boolean {
    return this.name.every((part, index) => other.name[index] === part);
  }

  tokens(line: Line): readonly Token[] {
    const tokens = this.#tokens.get(line) ?? this.interpreter.budget.tokensOf(this.outline, line);
    this.#tokens.set(line, tokens);
    return tokens;
  }

  async parse(tokens: readonly Token[]): Promise<Expression> {
    const start = tokens[0]?.start ?? -1;
    const expression =
      this.#expressions.get(start) ?? (await parseExpression(this.outline, tokens));
    this.#expressions.set(start, expression);
    return expression;
  }

  locate({ start }: { readonly start: number }): Location {
    return locate(this.outline, start);
  }

  toString(): string {
    return quote(this.name.join("."));
  }

  async #boundBy({ line, kind }: Binder, name: string): Promise<Value | undefined> {
    const statement = topStatement(line);
    if (kind === "star" && line === statement) return this.starImported(line, name);
    const outcome = await this.run(statement);
    if (!(outcome instanceof Uncertain)) {
      return outcome.bindings.has(name) ? outcome.lookup(name) : undefined;
    }
    if (kind === "star" && (await this.starImported(line, name)) === undefined) return undefined;
    if (kind === "name" && statement.body === undefined) throw outcome;
    if (kind === "name" && line === statement && line.keyword === "def") throw outcome;
    const notes = kind === "any" ? [] : [outcome.message];
    throw new Uncertain(`${quote(name)} may be assigned here`, this.locate(line), notes);
  }

  async #implicit(name: string): Promise<Value | undefined> {
    if (name === "__doc__") return this.docstring();
    if (name === "__name__") return this.name.join(".");
    return this.submodule(name);
  }

  /** The first import of a submodule binds its name in the package, over any other value. */
  async #checkSubmodule(name: string, binder: Line, before: number): Promise<void> {
    if (!this.isPackage || !(await this.interpreter.hasSource([...this.name, name]))) return;
    const isLoaded = this.outline.mentions(name).some((line) => {
      const isEarlier = line === binder || (line.start < binder.start && line.parent === undefined);
      return isEarlier && (line.keyword === "from" || line.keyword === "import");
    });
    const later = isLoaded ? undefined : await this.#projectImportBetween(binder.end, before);
    if (later === undefined) return;
    const reason = `this import may bind ${quote(name)} to the submodule of that name`;
    throw new Uncertain(reason, this.locate(later));
  }

  async #projectImportBetween(from: number, to: number): Promise<Line | undefined> {
    for (const line of this.outline.mentions("import")) {
      this.interpreter.budget.spend();
      if (line.start < from || line.start >= to) continue;
      for (const item of readImports(this.tokens(line))) {
        const top = absoluteName(item, this).slice(0, 1);
        if (item.level > 0 || (await this.interpreter.hasSource(top))) return line;
      }
    }
    return undefined;
  }
}

export function interpreterFor(
  reader: ProjectReader,
  finder: ModuleFinder,
): Interpreter<PythonModule> {
  const interpreter: Interpreter<PythonModule> = new Interpreter(
    reader,
    finder,
    (...parts) => new PythonModule(...parts, interpreter),
  );
  return interpreter;
}

/** How many binders start before `offset`, which is never inside a statement. */
function countBefore(binders: readonly Binder[], offset: number): number {
  let [low, high] = [0, binders.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((binders[middle]?.line.start ?? offset) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}
