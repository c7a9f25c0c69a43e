/** The arguments of `setup()` that are no literals, but are certain all the same. */

import { DynametaError, type ProjectReader } from "../../core/sdk.ts";
import { ModuleFinder } from "../../static-python/evaluate/finder.ts";
import { checkInterference } from "../../static-python/evaluate/interference.ts";
import { Evaluation } from "../../static-python/evaluate/interpreter-state.ts";
import { plainData } from "../../static-python/evaluate/read.ts";
import { holdsPlace, scriptLibrary } from "../../static-python/evaluate/script-library.ts";
import { evaluateTokens } from "../../static-python/evaluate/statements.ts";
import { cannot, Uncertain } from "../../static-python/evaluate/values.ts";
import { type Call, findUses } from "../../static-python/syntax/calls.ts";
import { type Outline, topStatement } from "../../static-python/syntax/outline.ts";

/** A script that names one of these may change its files, or which ones a path or import means. */
const UNSETTLING = [
  ...["chdir", "write", "write_text", "write_bytes", "writelines", "rename"],
  ...["shutil", "subprocess", "system"],
];

/** Plain data, or else the reason why only running the script could tell. */
export async function evaluateArgument(reader: ProjectReader, keyword: string): Promise<unknown> {
  const finder = new ModuleFinder(reader, { __main__: "setup" });
  const evaluation = new Evaluation(reader, finder);
  try {
    const script = await evaluation.load(["__main__"]);
    const [call, other] = script ? findUses(script.outline, "setup").calls : [];
    const argument = call?.arguments.find((each) => each.keyword === keyword);
    if (!script || !call || !argument || other || !isUnconditional(call, script.outline)) {
      throw cannot("a call of `setup()` that is not the script's only one, at its top level,");
    }
    if (!UNSETTLING.some((name) => script.outline.mentions(name).length > 0)) {
      evaluation.library = scriptLibrary(reader);
    }
    evaluation.lastCall = call;
    const frame = script.frameAt(topStatement(call.line).start);
    const data = plainData(await evaluateTokens(argument.value, frame));
    await checkInterference(evaluation);
    if (holdsPlace(data)) throw new Uncertain("it holds the path of the project");
    return data;
  } catch (error) {
    if (error instanceof DynametaError) return error;
    throw error;
  }
}

/** A statement of its own: at the top level, or the first under `if __name__ == "__main__"`. */
function isUnconditional({ line, path }: Call, outline: Outline): boolean {
  const { parent } = line;
  const source = outline.text.slice(line.start, line.end);
  if (!source.startsWith(path.join(".")) || source.includes(":=")) return false;
  if (parent === undefined) return true;
  const header = outline.text.slice(parent.start, parent.end);
  const isMainGuard = /^if __name__ *== *(["'])__main__\1$/.test(header);
  return isMainGuard && parent.parent === undefined && parent.body?.[0] === line;
}
