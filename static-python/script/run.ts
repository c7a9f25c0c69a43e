/**
 * A build script is run from top to bottom, by the statements and expressions of every module. What
 * they cannot evaluate is passed over, and leaves in doubt only what it could have changed.
 */

import { resolve } from "node:path";
import { DynametaError, type ProjectReader } from "../../core/sdk.ts";
import { ModuleFinder } from "../evaluate/finder.ts";
import { asDoubt, keepUncertain } from "../evaluate/imports.ts";
import { checkInterference } from "../evaluate/interference.ts";
import { interpreterFor } from "../evaluate/module.ts";
import { Scope } from "../evaluate/scope.ts";
import { executeBlock } from "../evaluate/statements.ts";
import type { Namespace } from "../evaluate/values.ts";
import { Outline } from "../syntax/outline.ts";
import type { RunModule } from "./code.ts";
import { scriptLibrary } from "./library.ts";
import { type ScriptOptions, ScriptState } from "./state.ts";

export async function runScript(
  reader: ProjectReader,
  path: string,
  text: string,
  options: ScriptOptions,
): Promise<ScriptState> {
  const outline = new Outline(text, resolve(reader.root, path));
  const interpreter = interpreterFor(reader, new ModuleFinder(reader, {}));
  const { budget } = interpreter;
  const globals = new Scope(async () => undefined);
  globals.bind("__name__", "__main__");
  globals.bind("__doc__", null);

  const globalsOf = (module: Namespace) => async (name: string) => {
    const doubt = interpreter.script?.reassigned.get(name);
    if (doubt !== undefined) throw doubt;
    const value = await module.exported(name);
    await checkInterference(interpreter);
    return value;
  };
  const run: RunModule = async (code, scope = globals, callDepth = 0) => {
    const module = interpreter.standalone(code);
    const docstring = await module.docstring().catch(keepUncertain);
    if (docstring !== null) scope.bind("__doc__", docstring);
    await executeBlock(code.statements, {
      module,
      scope,
      globalsOf,
      budget,
      callDepth,
      isScript: true,
    });
  };
  const script = new ScriptState(outline, options, (state) =>
    scriptLibrary(reader, interpreter, state, run),
  );
  interpreter.script = script;
  // Code that `exec` runs sees the script's path, and not its own.
  globals.bind("__file__", script.library.builtIn("__file__", outline.file) ?? null);
  budget.allowFor(text);
  try {
    await run(outline, globals, 0);
  } catch (error) {
    if (!(error instanceof DynametaError)) throw error;
    script.skipped.set({ start: 0, end: text.length }, asDoubt(error, { file: outline.file }));
  }
  return script;
}
