/** What setup.py gives to `setup()`, without running it. */

import { isDeepStrictEqual } from "node:util";
import {
  DynametaError,
  type Location,
  type ProjectReader,
  quote,
  suggest,
  withLocation,
} from "../../core/sdk.ts";
import { evaluateTokens } from "../../static-python/evaluate/expressions.ts";
import { ModuleFinder } from "../../static-python/evaluate/finder.ts";
import { checkInterference } from "../../static-python/evaluate/interference.ts";
import { interpreterFor, type PythonModule } from "../../static-python/evaluate/module.ts";
import { holdsPlace, scriptLibrary } from "../../static-python/evaluate/script-library.ts";
import { executeBlock } from "../../static-python/evaluate/statements.ts";
import {
  type GivenArgument,
  Imported,
  plainData,
  Uncertain,
} from "../../static-python/evaluate/values.ts";
import { type Argument, type Call, findUses } from "../../static-python/syntax/calls.ts";
import { literalValue } from "../../static-python/syntax/expression.ts";
import { readImports } from "../../static-python/syntax/imports.ts";
import { type Outline, topStatement } from "../../static-python/syntax/outline.ts";

export interface SetupKeyword {
  readonly location: Location;
  /** Plain data, or `undefined` if it is not wholly known. `None` is null; tuples are arrays. */
  readonly value: unknown;
  /** Like `value`, but an `Imported`, or the reason why it is unknown, may stand for any part. */
  readonly partial: unknown;
  /** If the value is the result of a build tool's function, that call. */
  readonly call: Imported | undefined;
}

export interface SetupCall {
  readonly keywords: ReadonlyMap<string, SetupKeyword>;
  /** Where keywords may be passed that cannot be seen: `**options`, a wrapper, or no call at all. */
  readonly hidden: Location | undefined;
}

/** The modules that are never entered, even if the project carries a copy. */
const TOOLS = /^(setuptools(_\w+)?|distutils|versioneer|versioningit)$/;

/** A script that names one of these may change its files, or which ones a path or import means. */
const UNSETTLING = [
  ...["chdir", "write", "write_text", "write_bytes", "writelines", "rename"],
  ...["shutil", "subprocess", "system"],
];

export async function readSetupCall(reader: ProjectReader): Promise<SetupCall> {
  const script = await openScript(reader);
  const uses = findUses(script.outline, "setup");
  const calls = uses.calls.filter(isSetupCall(script.outline));
  const passedOn = uses.others.find(({ tokens, last }) => tokens[last + 1]?.text !== ".");
  let hidden =
    calls.length === 0 ? { file: script.outline.file } : passedOn && script.locate(passedOn.line);
  const keywords = new Map<string, SetupKeyword>();
  for (const argument of calls.flatMap((call) => call.arguments)) {
    const { keyword = "*" } = argument;
    const location = script.locate(argument);
    if (keyword.startsWith("*")) hidden ??= location;
    else if (!keywords.has(keyword)) {
      const partial = await argumentValue(reader, script, calls, argument).catch(
        (error: unknown) => {
          if (!(error instanceof DynametaError)) throw error;
          return withLocation(error, location);
        },
      );
      const value = unknownIn(partial) === undefined ? partial : undefined;
      const call = partial instanceof Imported && partial.arguments ? partial : undefined;
      keywords.set(keyword, { location, value, partial, call });
    }
  }
  return { keywords, hidden };
}

/** The first part of a value that is not plain data. */
export function unknownIn(value: unknown): Imported | DynametaError | undefined {
  // A set, since a variable's value may stand in many places.
  const parts = new Set([value]);
  for (const part of parts) {
    if (part instanceof Imported || part instanceof DynametaError) return part;
    if (typeof part === "object") for (const inner of Object.values(part ?? {})) parts.add(inner);
  }
  return undefined;
}

async function openScript(reader: ProjectReader): Promise<PythonModule> {
  const interpreter = interpreterFor(reader, new ModuleFinder(reader, { __main__: "setup" }));
  const script = (await interpreter.load(["__main__"])) as PythonModule;
  const isSettled = !UNSETTLING.some((name) => script.outline.mentions(name).length > 0);
  interpreter.library = {
    ...(isSettled && scriptLibrary(reader)),
    isTool: (name) => TOOLS.test(name),
  };
  return script;
}

async function argumentValue(
  reader: ProjectReader,
  scanned: PythonModule,
  calls: readonly Call[],
  { keyword, value }: Argument,
): Promise<unknown> {
  const literals: unknown[] = [];
  for (const call of calls) {
    const given = call.arguments.find((each) => each.keyword === keyword);
    literals.push(literalValue(await scanned.parse(given?.value ?? [])));
  }
  if (literals.every((each) => each !== undefined && isDeepStrictEqual(each, literals[0]))) {
    return literals[0];
  }
  if (calls.length > 1) throw new Uncertain("`setup()` is called in more than one place");
  // Afresh, so that doubt about one argument's list does not fall on the next.
  const script = await openScript(reader);
  const [call] = findUses(script.outline, "setup").calls.filter(isSetupCall(script.outline)) as [
    Call,
  ];
  const { parent } = call.line;
  const header = parent && script.outline.text.slice(parent.start, parent.end);
  if (
    header !== undefined &&
    (parent?.parent || !/^(if __name__ *== *.__main__.|def \w+\(\))$/.test(header))
  ) {
    throw new Uncertain("`setup()` is called inside a block");
  }
  script.interpreter.lastCall = call;
  const frame = script.frameAt(topStatement(call.line).start);
  await executeBlock(
    parent?.body?.filter(({ start }) => start < call.line.start),
    frame,
  );
  const data = plainData(await evaluateTokens(value, frame));
  await checkInterference(script.interpreter);
  if (holdsPlace(data)) throw new Uncertain("it holds the path of the project");
  return data;
}

/** The arguments of `call` by the names of its `parameters`, as Python would bind them. */
export function namedArguments(
  call: Imported,
  parameters: readonly string[],
): Map<string, GivenArgument> {
  const named = new Map<string, GivenArgument>();
  for (const [index, argument] of (call.arguments ?? []).entries()) {
    const name = argument.keyword ?? parameters[index];
    const refusal = (cause: string, help = `its parameters are ${parameters.join(", ")}`) =>
      new DynametaError(`${quote(call.name)} ${cause}`, { location: argument.location, help });
    if (name === undefined) throw refusal("is given too many arguments");
    if (named.has(name)) throw refusal(`is given ${quote(name)} twice`, "remove one of the two");
    if (!parameters.includes(name)) {
      throw refusal(`has no parameter ${quote(name)}`, suggest(name, parameters));
    }
    named.set(name, argument);
  }
  return named;
}

/** Tells `setuptools.setup()` from a method such as `self.setup()`. */
function isSetupCall(outline: Outline): (call: Call) => boolean {
  const imports = outline.mentions("import").flatMap((line) => readImports(outline.tokens(line)));
  const imported = new Set(imports.map((item) => item.binds));
  return ({ path }) => path.length === 1 || imported.has(path[0] ?? "");
}
