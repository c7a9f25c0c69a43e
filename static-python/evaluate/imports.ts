import { quote } from "../../core/sdk.ts";
import { type Import, readImports } from "../syntax/imports.ts";
import type { Line } from "../syntax/outline.ts";
import { builtin } from "./builtins.ts";
import type { PythonModule } from "./module.ts";
import { type Frame, globalsOf, known } from "./scope.ts";
import { cannot, itemsOf, Uncertain, type Value } from "./values.ts";

export async function executeImport(line: Line, frame: Frame): Promise<void> {
  const { module, scope } = frame;
  for (const item of readImports(module.tokens(line))) {
    if (item.member === "*") throw cannot("a star import in a block");
    if (line.parent !== undefined) {
      scope.bindings.set(item.binds, await importedValue(item, line, frame));
      continue;
    }
    // Most imports have no part in the value, so their modules are not even read.
    const follow = () => importedValue(item, line, module.frameAt(line.start));
    scope.bindings.set(item.binds, () => module.evaluation.once(item, follow));
  }
}

/** `module.name`: a global, or else a submodule. */
export async function memberOf(
  module: PythonModule,
  name: string,
  frame: Frame,
): Promise<Value | Uncertain> {
  const value = await globalsOf(module, frame)(name);
  if (value !== undefined) return value;
  return new Uncertain(`${quote(name)} is not defined in the Python source of ${module}`);
}

/** What `from ... import *` on `line` binds `name` to, if it binds it. */
export async function starImported(
  importer: PythonModule,
  line: Line,
  name: string,
): Promise<Value | Uncertain | undefined> {
  const [item] = readImports(importer.tokens(line));
  const source = item && (await importer.evaluation.load(absoluteName(item, importer)));
  if (source === undefined || source.isNamespace) {
    // Otherwise nothing could be evaluated beside the usual `from ._native import *`.
    if (builtin(name) || name === "__doc__" || name === "__name__") return undefined;
    if (await importer.submodule(name)) return undefined;
    const reason = `this star import of a module without source here may bind ${quote(name)}`;
    const note = "it does no harm above the assignment, or if it lists the names that it imports";
    throw new Uncertain(reason, importer.locate(line), [note]);
  }
  const hasList = source.outline.mentions("__all__").length > 0;
  if (!hasList && name.startsWith("_")) return undefined;
  return importer.evaluation.guardCycle(line, importer.locate(line), async () => {
    const value = await source.exported(name).catch(keepUncertain);
    if (value === undefined) return undefined;
    const list = hasList ? await source.exported("__all__") : undefined;
    const isTaken =
      list === undefined ? !name.startsWith("_") : itemsOf(known(list)).includes(name);
    if (!isTaken) return undefined;
    if (source.contains(importer)) {
      throw new Uncertain(`${source} is only partly imported here`, importer.locate(line));
    }
    return value;
  });
}

export function keepUncertain(error: unknown): Uncertain {
  if (error instanceof Uncertain) return error;
  throw error;
}

export function absoluteName({ level, module }: Import, importer: PythonModule): string[] {
  if (level === 0) return [...module];
  const kept = importer.name.length - level + (importer.isPackage ? 1 : 0);
  return kept < 1 ? [] : [...importer.name.slice(0, kept), ...module];
}

async function importedValue(item: Import, line: Line, frame: Frame): Promise<Value | Uncertain> {
  const { evaluation } = frame.module;
  const isPlain = item.member === undefined && item.alias === undefined;
  const name = isPlain ? [item.binds] : absoluteName(item, frame.module);
  const source = await evaluation.load(name);
  const location = frame.module.locate(line);
  const standard = source === undefined && evaluation.library?.modules.get(name.join("."));
  if (standard && item.level === 0) {
    const value =
      item.member === undefined ? standard : await standard.attribute(item.member, frame);
    return value ?? cannot(quote(`${standard.name}.${item.member}`));
  }
  if (source === undefined) {
    const origin = quote(".".repeat(item.level) + item.module.join("."));
    const subject = isPlain ? origin : `${quote(item.binds)} comes from ${origin}, which`;
    return new Uncertain(`${subject} has no Python source in the project`, location);
  }
  const value = item.member === undefined ? source : await memberOf(source, item.member, frame);
  const isUnlocated = value instanceof Uncertain && value.location === undefined;
  return isUnlocated ? new Uncertain(value.message, location) : value;
}
