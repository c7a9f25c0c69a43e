/** Checks, once a value is worked out, that nothing changes what went into it without assigning. */

import { quote } from "../../core/sdk.ts";
import { targetsOf } from "../syntax/bindings.ts";
import { readImports } from "../syntax/imports.ts";
import { enclosingScopes, type Line, topStatement } from "../syntax/outline.ts";
import { dottedNameEndingAt, type Token } from "../syntax/tokens.ts";
import { dormantUnder } from "./binders.ts";
import { evaluateTokens } from "./expressions.ts";
import { keepUncertain } from "./imports.ts";
import type { Interpreter } from "./interpreter.ts";
import { PythonModule } from "./module.ts";
import { isMutable, typeName, Uncertain } from "./values.ts";

/** Each takes an object, and can set any of its attributes. */
const SETTERS = ["setattr", "delattr", "vars"];

export async function checkInterference(interpreter: Interpreter<PythonModule>): Promise<void> {
  await checkMutation(interpreter);
  for (const module of [...interpreter.modules.values()]) await checkAttributeStores(module);
}

/**
 * Lists and dicts are frozen, so a statement that we can run does not change them. Every statement
 * that mentions one must be such, and likewise for the names that lead to it: aliases, containers
 * that hold it, and functions that mention it.
 */
async function checkMutation(interpreter: Interpreter<PythonModule>): Promise<void> {
  /** Each name that leads to a list or dict, and the name of that list or dict. */
  const leads = new Map<string, string>();
  const checked = new Set<string>();
  for (let count = -1; count < checked.size; ) {
    count = checked.size;
    for (const name of interpreter.mutables.keys()) leads.set(name, name);
    for (const [name, origin] of leads) {
      for (const [path, module] of interpreter.modules) {
        // Every module has an `__all__` of its own.
        const isForeign = name === "__all__" && !interpreter.mutables.get(name)?.has(module);
        if (isForeign || checked.has(`${name} ${path}`)) continue;
        checked.add(`${name} ${path}`);
        for (const line of module.outline.mentions(name)) {
          for (const next of await namesLedOn(module, line, name, origin)) {
            if (!leads.has(next)) leads.set(next, origin);
          }
        }
      }
    }
  }
}

async function namesLedOn(
  module: PythonModule,
  line: Line,
  name: string,
  origin: string,
): Promise<string[]> {
  const { budget } = module.interpreter;
  budget.spend();
  const owner = dormantUnder(module.outline, line);
  if (owner !== undefined) return [owner];
  if (line.keyword === "import" || line.keyword === "from") {
    const items = readImports(module.tokens(line));
    return items.filter((item) => item.member === name).map((item) => item.binds);
  }
  const outcome = await module.run(topStatement(line));
  if (outcome instanceof Uncertain) {
    throw new Uncertain(`${quote(origin)} may be changed here`, module.locate(line), [
      "it holds a list or dict; a tuple could not be changed",
    ]);
  }
  const names: string[] = [];
  for (const [bound, value] of outcome.bindings) {
    budget.spend();
    if (typeof value === "function" || value instanceof Uncertain) continue;
    if (isMutable(value) || /function|tuple|object/.test(typeName(value))) names.push(bound);
  }
  return names;
}

/** `other.NAME = ...`, `setattr(other, ...)` and `other.__dict__`, where `other` is a module we read. */
async function checkAttributeStores(module: PythonModule): Promise<void> {
  const { outline, interpreter } = module;
  const read = [...interpreter.modules.values()].flatMap((other) => [...other.namesRead]);
  const lines = new Set(
    [...SETTERS, "__dict__", ...read].flatMap((name) => outline.mentions(name)),
  );
  let imported: Map<string, string> | undefined;
  for (const line of lines) {
    for (const [object, attribute] of attributeStores(line, outline.tokens(line))) {
      imported ??= importedNames(module);
      const target = await moduleNamedBy(object, line, module, imported);
      if (target === undefined) continue;
      if (attribute === undefined ? target.namesRead.size > 0 : target.namesRead.has(attribute)) {
        throw new Uncertain(`the module ${target} may be changed here`, module.locate(line));
      }
    }
  }
}

async function moduleNamedBy(
  object: readonly Token[],
  line: Line,
  module: PythonModule,
  imported: ReadonlyMap<string, string>,
): Promise<PythonModule | undefined> {
  const isDeferred = enclosingScopes(line).length > 0;
  // In a function it is nearly always `self` or another local.
  if (isDeferred && !object.some(({ text }) => imported.has(text))) return undefined;
  const frame = module.frameAt(isDeferred ? Number.POSITIVE_INFINITY : topStatement(line).start);
  const value = await evaluateTokens(object, frame).catch(keepUncertain);
  if (!(value instanceof Uncertain)) return value instanceof PythonModule ? value : undefined;
  // Most unknown objects are classes and functions. One imported under a module's name may be it.
  const original = imported.get(object.at(-1)?.text ?? "");
  return [...module.interpreter.modules.values()].find((other) => other.name.at(-1) === original);
}

/** The names in a module's imports, and for an alias the name that it stands for. */
function importedNames(module: PythonModule): Map<string, string> {
  const items = module.outline.mentions("import").flatMap((at) => readImports(module.tokens(at)));
  return new Map(
    items.map((item) => {
      const original = item.member ?? item.module.at(-1) ?? "";
      return [item.alias ?? original, original];
    }),
  );
}

/** The dotted names on which a line sets an attribute, and the attribute if it is known. */
function attributeStores(line: Line, tokens: readonly Token[]): [Token[], string | undefined][] {
  const targets = new Set(targetsOf(line, tokens).flat());
  const objectEndingAt = (last: number) =>
    tokens.slice(dottedNameEndingAt(tokens, last).first, last + 1);
  return tokens.flatMap((token, at): [Token[], string | undefined][] => {
    if (SETTERS.includes(token.text) && tokens[at + 1]?.text === "(") {
      let last = at + 2;
      while (tokens[last + 1]?.text === ".") last += 2;
      return [[objectEndingAt(last), undefined]];
    }
    if (tokens[at - 1]?.text !== "." || tokens[at - 2]?.kind !== "name") return [];
    if (token.text === "__dict__") return [[objectEndingAt(at - 2), undefined]];
    const isStored = targets.has(token) && ![".", "[", "("].includes(tokens[at + 1]?.text ?? "");
    return isStored ? [[objectEndingAt(at - 2), token.text]] : [];
  });
}
