/** The ways in which a script runs more of the project's code: `exec`, `eval` and the importers. */

import { resolve } from "node:path";
import { LIMITS, limitError, type ProjectReader, quote } from "../../core/sdk.ts";
import { evaluate } from "../evaluate/expressions.ts";
import type { Interpreter } from "../evaluate/interpreter.ts";
import type { PythonModule } from "../evaluate/module.ts";
import { native, nativeFunction } from "../evaluate/native.ts";
import { Scope } from "../evaluate/scope.ts";
import {
  asText,
  type Caller,
  cannot,
  Dict,
  type Instance,
  isInstance,
  isTrue,
  Uncertain,
  type Value,
} from "../evaluate/values.ts";
import { parseWithGrammar } from "../syntax/grammar.ts";
import { Outline } from "../syntax/outline.ts";
import { projectPath, type ScriptFiles, sourceOf } from "./files.ts";

/** Runs code in order, in `scope` or else among the script's own globals. */
export type RunModule = (
  outline: Outline,
  scope: Scope | undefined,
  callDepth: number,
) => Promise<void>;

/** What `globals()` gives. */
const GLOBALS = native("globals()", {});

export function codeLibrary(
  reader: ProjectReader,
  interpreter: Interpreter<PythonModule>,
  files: ScriptFiles,
  run: RunModule,
): { builtIns: Record<string, Value>; modules: Instance[] } {
  function outlineOf(text: string): Outline {
    return new Outline(text, resolve(reader.root, files.origins.get(text) ?? "<string>"));
  }

  async function execute(
    [code, globals = null, locals = null]: Value[],
    caller: Caller,
  ): Promise<null> {
    const { isScript, callDepth } = caller;
    if (callDepth >= LIMITS.nesting) throw limitError("the depth of calls", LIMITS.nesting);
    const namespace = locals ?? globals;
    const isOwn = namespace === GLOBALS || (namespace === null && callDepth === 0);
    if (!isScript || !(isOwn || namespace instanceof Dict)) throw cannot("this `exec`");
    const text = sourceOf(code);
    caller.budget.spend(text);
    if (!(namespace instanceof Dict)) await run(outlineOf(text), undefined, callDepth + 1);
    else {
      const inherited = async (name: string) => {
        const own = namespace.entries.get(name);
        if (own !== undefined || (globals === namespace && name !== "__name__")) return own;
        return globals === namespace ? "builtins" : outerName(name);
      };
      const scope = new Scope(inherited);
      await run(outlineOf(text), scope, callDepth + 1);
      if (locals === null) namespace.set("__builtins__", native("builtins", {}));
      for (const name of scope.bindings.keys())
        namespace.set(name, (await scope.lookup(name)) ?? null);
    }
    return null;
  }

  async function runPath([path]: Value[], caller: Caller): Promise<Dict> {
    const namespace = new Dict();
    namespace.set("__name__", "<run_path>");
    await execute([await files.read(path), namespace], caller);
    return namespace;
  }

  /** Any name is unknown, as in `ast.literal_eval`. For `eval` that only loses some values. */
  function evaluateText([text]: Value[], caller: Caller): Promise<Value> {
    const module = interpreter.standalone(outlineOf(""));
    const scope = new Scope(async (name) => new Uncertain(`${quote(name)} is not a literal`));
    caller.budget.spend(asText(text));
    const frame = { ...caller, module, scope, isScript: false };
    return evaluate(parseWithGrammar(`${asText(text).trim()}\n`), frame);
  }

  async function importModule(name: Value | undefined): Promise<Value> {
    const module = await interpreter.load(asText(name).split("."));
    if (module !== undefined) return module;
    throw new Uncertain(`${quote(asText(name))} has no Python source in the project`);
  }

  async function moduleAt([name, file]: Value[]): Promise<Value> {
    const path = projectPath(file);
    if (!(await reader.exists(path))) throw new Uncertain(`${quote(path)} does not exist`);
    return interpreter.loadFile(asText(name).split("."), { path, kind: "module" });
  }

  /** The module is worked out on demand, so that running it is nothing to do. */
  async function specAt(given: Value[]): Promise<Instance> {
    const module = await moduleAt(given);
    const loader = native("loader", {
      exec_module: nativeFunction("exec_module", ["module"], () => null),
    });
    return native("spec", { loader, module });
  }

  async function moduleOfSpec([spec = null]: Value[], caller: Caller): Promise<Value> {
    const module = isInstance(spec) ? await spec.attribute("module", caller) : undefined;
    if (module === undefined) throw cannot("`module_from_spec()`", spec);
    return module;
  }

  const util = native("importlib.util", {
    spec_from_file_location: nativeFunction(
      "spec_from_file_location",
      ["name", "location"],
      specAt,
    ),
    module_from_spec: nativeFunction("module_from_spec", ["spec"], moduleOfSpec),
  });
  const machinery = native("importlib.machinery", {
    SourceFileLoader: nativeFunction("SourceFileLoader", ["fullname", "path"], (given) =>
      native("loader", { load_module: nativeFunction("load_module", [], () => moduleAt(given)) }),
    ),
  });
  const import_module = nativeFunction("import_module", ["name"], ([name]) => importModule(name));
  const literal_eval = nativeFunction("literal_eval", ["node_or_string"], evaluateText);
  return {
    builtIns: {
      exec: nativeFunction("exec", ["source", "globals", "locals"], execute),
      eval: literal_eval,
      globals: nativeFunction("globals", [], () => GLOBALS),
      locals: nativeFunction("locals", [], (_none, { callDepth }) => {
        if (callDepth > 0) throw cannot("`locals()` in a function");
        return GLOBALS;
      }),
      compile: nativeFunction("compile", ["source", "filename", "mode"], ([code]) =>
        sourceOf(code),
      ),
      __import__: nativeFunction("__import__", ["name", "*", "fromlist"], ([name, list = null]) =>
        importModule(isTrue(list) ? name : asText(name).split(".")[0]),
      ),
    },
    modules: [
      native("ast", { literal_eval }),
      native("runpy", { run_path: nativeFunction("run_path", ["path_name"], runPath) }),
      native("importlib", { import_module, util, machinery }),
      util,
      machinery,
    ],
  };
}

/** With separate locals, the globals are not followed. These two would be taken for the file's own. */
function outerName(name: string): Value | undefined {
  return name === "__name__" || name === "__file__" ? cannot(quote(name)) : undefined;
}
