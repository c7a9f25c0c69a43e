import { DynametaError, type Location, quote } from "../../core/sdk.ts";
import { boundPath, type Import, readImports } from "../syntax/imports.ts";
import type { Line } from "../syntax/outline.ts";
import type { Frame, Module } from "./frame.ts";
import { Imported } from "./imported.ts";
import { cannot, type Namespace, Uncertain, type Value } from "./values.ts";

export async function executeImport(line: Line, frame: Frame): Promise<void> {
  const { module, scope } = frame;
  for (const item of readImports(module.tokens(line))) {
    if (item.member === "*") await importAll(item, line, frame);
    else if (frame.isScript) {
      scope.bind(item.binds, await importIntoScript(item, line, frame));
    } else if (line.parent !== undefined) {
      scope.bind(item.binds, await importedValue(item, line, frame));
    } else {
      // Most imports have no part in the value, so their modules are not even read.
      const follow = () => importedValue(item, line, module.frameAt(line.start));
      scope.bind(item.binds, () => module.interpreter.once(item, follow));
    }
  }
}

export async function importIntoScript(item: Import, line: Line, frame: Frame): Promise<Value> {
  const { module } = frame;
  const { script } = module.interpreter;
  const [top = ""] = item.module;
  const location = module.locate(line);
  // Only the tools and the standard library are sure to import without an error.
  if (script && !script.isTool(top) && !script.library.modules.has(top)) {
    script.latestDoubt = new Uncertain(`the import of ${quote(top)} may fail`, location);
  }
  const value = await importedValue(item, line, frame).catch((error: unknown) =>
    asDoubt(error, location),
  );
  if (!script?.isTool(top)) await noteImport(item, module);
  return value;
}

async function noteImport(item: Import, importer: Module): Promise<void> {
  const { interpreter } = importer;
  const source = await interpreter.load(absoluteName(item, importer)).catch(() => undefined);
  if (source !== undefined) interpreter.script?.noteImport(source.outline);
}

async function importAll(
  item: Import,
  line: Line,
  { module, scope, isScript }: Frame,
): Promise<void> {
  if (!isScript) throw cannot("a star import in a block");
  if (module.interpreter.script?.isTool(item.module[0] ?? "")) return;
  if (!(await module.interpreter.hasSource(absoluteName(item, module))))
    throw cannot("this star import");
  for (const name of new Set(module.outline.text.match(/[A-Za-z_]\w*/g))) {
    if (module.outline.mentions(name).length === 0) continue;
    const value = await module.starImported(line, name).catch(keepUncertain);
    // A star import from outside, further in, is taken to leave the script's own imports alone.
    const isKept = value instanceof Uncertain && scope.bindings.get(name) instanceof Imported;
    if (value !== undefined && !isKept) scope.bind(name, value);
  }
  await noteImport(item, module);
}

/** In a script, any fault in working a value out only makes that value unknown. */
export function asDoubt(error: unknown, location: Location): Uncertain {
  if (!(error instanceof DynametaError)) throw error;
  if (error instanceof Uncertain && error.location !== undefined) return error;
  return new Uncertain(error.message, error.location ?? location, error.notes);
}

/** `module.name`: a global, or else a submodule. */
export async function memberOf(module: Namespace, name: string, frame: Frame): Promise<Value> {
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

async function importedValue(item: Import, line: Line, frame: Frame): Promise<Value> {
  const { interpreter } = frame.module;
  const isPlain = item.member === undefined && item.alias === undefined;
  const name = isPlain ? [item.binds] : absoluteName(item, frame.module);
  const location = frame.module.locate(line);
  if (item.level === 0 && interpreter.script?.isTool(name[0] ?? "")) {
    return new Imported(boundPath(item).join("."), location);
  }
  const source = await interpreter.load(name);
  const standard =
    (source?.isNamespace ?? true) && interpreter.script?.library.modules.get(name.join("."));
  if (standard && item.level === 0) {
    const value =
      item.member === undefined ? standard : await standard.attribute(item.member, frame);
    return value ?? asDoubt(cannot(quote(`${standard.name}.${item.member}`)), location);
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
