import { quote } from "../../core/sdk.ts";
import { type Import, readImports } from "../syntax/imports.ts";
import type { Line } from "../syntax/outline.ts";
import type { Frame, Module } from "./frame.ts";
import { cannot, Imported, type Namespace, Uncertain, type Value } from "./values.ts";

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
    scope.bindings.set(item.binds, () => module.interpreter.once(item, follow));
  }
}

/** `module.name`: a global, or else a submodule. */
export async function memberOf(
  module: Namespace,
  name: string,
  frame: Frame,
): Promise<Value | Uncertain> {
  const value = await frame.globalsOf(module)(name);
  if (value !== undefined) return value;
  return new Uncertain(`${quote(name)} is not defined in the Python source of ${module}`);
}

export function keepUncertain(error: unknown): Uncertain {
  if (error instanceof Uncertain) return error;
  throw error;
}

export function absoluteName({ level, module }: Import, importer: Module): string[] {
  if (level === 0) return [...module];
  const kept = importer.name.length - level + (importer.isPackage ? 1 : 0);
  return kept < 1 ? [] : [...importer.name.slice(0, kept), ...module];
}

async function importedValue(item: Import, line: Line, frame: Frame): Promise<Value | Uncertain> {
  const { interpreter } = frame.module;
  const isPlain = item.member === undefined && item.alias === undefined;
  const name = isPlain ? [item.binds] : absoluteName(item, frame.module);
  const location = frame.module.locate(line);
  if (item.level === 0 && interpreter.library?.isTool(name[0] ?? "")) {
    return new Imported(name.concat(item.member ?? []).join("."), location);
  }
  const source = await interpreter.load(name);
  const standard = source === undefined && interpreter.library?.modules?.get(name.join("."));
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
