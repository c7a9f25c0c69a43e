import { posix } from "node:path";
import { DynametaError, type Location, type ProviderContext, quote } from "../../core/sdk.ts";
import { plainData } from "./data.ts";
import { evaluate } from "./expressions.ts";
import { configuredDirectories, ModuleFinder, type PackageDirectories } from "./finder.ts";
import { checkInterference } from "./interference.ts";
import { interpreterFor, type PythonModule } from "./module.ts";
import { Uncertain, type Value } from "./values.ts";

type Context = ProviderContext<unknown>;

/** `undefined` if the project has no such module. */
export async function openModule(
  context: Context,
  name: readonly string[],
  directories: PackageDirectories = {},
  searchPaths: readonly string[] = [],
): Promise<PythonModule | undefined> {
  const all = { ...configuredDirectories(context.pyproject), ...directories };
  const finder = new ModuleFinder(context, all, searchPaths);
  const module = await interpreterFor(context, finder).load(name);
  return module?.isNamespace ? undefined : module;
}

/** Like `openModule`, for the module in the file at `path`. */
export function openFile(
  context: Context,
  path: string,
  searchPaths: readonly string[],
): Promise<PythonModule | undefined> {
  const base = path.replace(/(\/__init__)?\.py$/, "");
  const stem = posix.basename(base);
  return openModule(context, [stem], { [stem]: base }, searchPaths);
}

/** Like `readGlobal`, for an expression that the configuration gives. */
export async function readExpression(
  context: Context,
  module: PythonModule,
  text: string,
): Promise<unknown> {
  if (/^[A-Za-z_]\w*$/.test(text)) return readGlobal(context, module, text);
  const { parseWithGrammar } = await import("../syntax/grammar.ts");
  try {
    const expression = await parseWithGrammar(text.trim());
    const value = await evaluate(expression, module.frameAt(Number.POSITIVE_INFINITY));
    await checkInterference(module.interpreter);
    context.origin({ file: module.outline.file });
    return plainData(value);
  } catch (error) {
    throw explained(error, text, context, context.location);
  }
}

/** The value that `name` has once `module` is imported, as plain data. Sets the origin. */
export async function readGlobal(
  context: Context,
  module: PythonModule,
  name: string,
): Promise<unknown> {
  let location: Location = { file: module.outline.file };
  try {
    const found = await module.find(name);
    if (found === undefined) {
      // A star import might have brought it, had `__all__` not been changed unseen.
      await checkInterference(module.interpreter);
      throw new DynametaError(`the module ${module} does not define ${quote(name)}`, {
        location,
        help: `assign ${quote(name)} at the top level of the module, or correct the name`,
      });
    }
    const line = found.line ?? module.outline.statements[0];
    if (line !== undefined) location = module.locate(line);
    if (found.value instanceof Uncertain) throw found.value;
    const value = await calledIfFunction(found.value, module);
    await checkInterference(module.interpreter);
    context.origin(location);
    return plainData(value);
  } catch (error) {
    throw explained(error, name, context, location);
  }
}

function explained(error: unknown, subject: string, context: Context, place: Location): unknown {
  if (!(error instanceof Uncertain)) return error;
  return new DynametaError(
    `cannot tell ${quote(subject)} without running Python: ${error.message}`,
    {
      location: error.location ?? place,
      notes: error.notes,
      needsRunning: true,
      help: `assign it once, from literals, or take the ${context.field} from another source, such as \`file\` or \`command\``,
    },
  );
}

/** As in setuptools, a function stands for its result. */
async function calledIfFunction(value: Value, module: PythonModule): Promise<Value> {
  if (typeof value !== "object" || value?.kind !== "function") return value;
  return value.call([], new Map(), module.frameAt(Number.POSITIVE_INFINITY));
}
