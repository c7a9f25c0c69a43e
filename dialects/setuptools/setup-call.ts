/** What setup.py gives to `setup()`, without running it. */

import { isDeepStrictEqual } from "node:util";
import {
  DynametaError,
  type Location,
  type ProjectReader,
  quote,
  suggest,
} from "../../core/sdk.ts";
import { type GivenArgument, Imported } from "../../static-python/evaluate/imported.ts";
import { ROOT } from "../../static-python/script/files.ts";
import { runScript } from "../../static-python/script/run.ts";
import type { ScriptState } from "../../static-python/script/state.ts";
import { type Call, findUses } from "../../static-python/syntax/calls.ts";
import { readImports } from "../../static-python/syntax/imports.ts";
import type { Outline } from "../../static-python/syntax/outline.ts";
import { locate } from "../../static-python/syntax/tokens.ts";
import { unknownIn } from "./unknowns.ts";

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
  /** Why they cannot be seen. */
  readonly cause?: DynametaError | undefined;
  /** The files that the script writes, by their paths in the project. */
  readonly written?: readonly string[];
  /** Where it may change any file. */
  readonly filesDoubt?: DynametaError | undefined;
}

/**
 * The modules that are never entered, even if the project carries a copy. Each `setup` among them
 * hands the metadata on to setuptools as it is given.
 */
const TOOLS = /^(setuptools(_\w+)?|distutils|skbuild|versioneer|versioningit)$/;

const REPLACES_SETUP = /^(?:(?!self\.)[\w.]+\.setup\s*=[^=]|setattr\([\w.]+,\s*["']setup["'])/;

export async function readSetupCall(reader: ProjectReader, text: string): Promise<SetupCall> {
  const script = await runScript(reader, "setup.py", text, {
    entry: "setup",
    isTool: (name) => TOOLS.test(name),
  });
  const { file } = script.outline;
  const calls = script.calls.map(({ call }) => call);
  const outside = { written: [...script.written.keys()], filesDoubt: script.filesDoubt };
  const replaced = replacement(script) ?? rewrittenSettings(script);
  if (replaced !== undefined) return { keywords: new Map(), ...hiddenBy(replaced), ...outside };

  const keywords = new Map<string, SetupKeyword>();
  let hidden: Pick<SetupCall, "hidden" | "cause"> | undefined;
  for (const { keyword = "*", value, location } of calls.flatMap((call) => call.arguments ?? [])) {
    if (keyword.startsWith("*")) {
      hidden ??= { hidden: location, cause: value instanceof DynametaError ? value : undefined };
    } else if (!keywords.has(keyword)) {
      const agree = calls.every((call) =>
        isSame(value, call.arguments?.find((each) => each.keyword === keyword)?.value),
      );
      const differs = new DynametaError(
        "`setup()` is called in more than one place, with different values",
        { location },
      );
      keywords.set(
        keyword,
        keywordOf(agree || value instanceof DynametaError ? value : differs, location),
      );
    }
  }
  hidden ??= unseenCall(script);
  if (calls.length === 0)
    hidden ??= { hidden: { file }, cause: new DynametaError("no call of `setup()` is reached") };
  return { keywords, hidden: undefined, ...hidden, ...outside };
}

function keywordOf(given: unknown, location: Location): SetupKeyword {
  const partial = holdsPlace(given)
    ? new DynametaError("it holds the path of the project", { location })
    : given;
  const value = unknownIn(partial) === undefined ? partial : undefined;
  const call = partial instanceof Imported && partial.arguments ? partial : undefined;
  return { location, value, partial, call };
}

function hiddenBy(cause: DynametaError): Pick<SetupCall, "hidden" | "cause"> {
  return { hidden: cause.location, cause };
}

/** A `setup` that is not the tool's own may give it anything. */
function replacement({ outline, imported, calls }: ScriptState): DynametaError | undefined {
  for (const code of [outline, ...imported]) {
    const line = code
      .mentions("setup")
      .find(({ start, end }) => REPLACES_SETUP.test(code.text.slice(start, end)));
    if (line)
      return new DynametaError("`setup` is replaced here", { location: locate(code, line.start) });
  }
  const elsewhere = calls.find(({ call }) => call.location.file !== outline.file)?.call.location;
  if (elsewhere === undefined) return undefined;
  const location = { file: outline.file };
  return new DynametaError(
    "`setup()` is called by a module of the project, which may change more than it seems to",
    { location },
  );
}

/** setuptools reads these files only once it is called, and they can change any argument. */
function rewrittenSettings({ outline, written }: ScriptState): DynametaError | undefined {
  const cause = written.get("setup.cfg") ?? written.get("pyproject.toml");
  return cause && new DynametaError(cause.message, { location: { file: outline.file } });
}

/** A use of `setup` in code that was passed over. */
function unseenCall({
  outline,
  calls,
  skipped,
}: ScriptState): ReturnType<typeof hiddenBy> | undefined {
  const uses = findUses(outline, "setup");
  const ends = new Set(calls.map(({ end }) => end));
  const offsets = [
    ...uses.calls
      .filter(isSetupCall(outline))
      .filter(({ close }) => !ends.has(close + 1))
      .map(({ open }) => open),
    ...uses.others
      .filter(({ tokens, last }) => tokens[last + 1]?.text !== ".")
      .map(({ tokens, last }) => tokens[last]?.start ?? 0),
  ];
  for (const [{ start, end }, cause] of skipped) {
    const offset = offsets.find((each) => start <= each && each < end);
    if (offset !== undefined) return { hidden: locate(outline, offset), cause };
  }
  return undefined;
}

/** Equal but for where each part is written. */
function isSame(one: unknown, other: unknown): boolean {
  const shape = (value: unknown): unknown => {
    if (value instanceof Imported)
      return [value.name, value.arguments?.map(({ keyword, value }) => [keyword, shape(value)])];
    if (Array.isArray(value)) return value.map(shape);
    return value;
  };
  return one === other || isDeepStrictEqual(shape(one), shape(other));
}

/** Whether data holds the project's place on disk, which only the real script could give. */
function holdsPlace(data: unknown): boolean {
  if (typeof data === "string") return data.includes("\0");
  if (typeof data !== "object" || data instanceof Imported || data instanceof Error) return false;
  return Object.entries(data ?? {})
    .flat()
    .some(holdsPlace);
}

/** The arguments of `call` by the names of its `parameters`, as Python would bind them. Paths are relative. */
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
    const { value } = argument;
    const isRooted = typeof value === "string" && `${value}/`.startsWith(`${ROOT}/`);
    const relative = isRooted ? value.slice(ROOT.length + 1) || "." : value;
    named.set(name, { ...argument, value: keywordOf(relative, argument.location).partial });
  }
  return named;
}

/** Tells `setuptools.setup()` from a method such as `self.setup()`. */
function isSetupCall(outline: Outline): (call: Call) => boolean {
  const imports = outline.mentions("import").flatMap((line) => readImports(outline.tokens(line)));
  const imported = new Set(imports.map((item) => item.binds));
  return ({ path }) => path.length === 1 || imported.has(path[0] ?? "");
}
