import { isDeepStrictEqual } from "node:util";
import { DynametaError, type Location, quote, suggest, withLocation } from "../../core/sdk.ts";
import { type Call, findUses } from "../../static-python/syntax/calls.ts";
import { literalValue, parseExpression } from "../../static-python/syntax/expression.ts";
import { readImports } from "../../static-python/syntax/imports.ts";
import { Outline } from "../../static-python/syntax/outline.ts";
import { locate, type Token } from "../../static-python/syntax/tokens.ts";
import { certainValue, type GivenArgument, type Imported } from "./literal-arguments.ts";

export interface SetupKeyword {
  readonly location: Location;
  /** A literal that every `setup()` call gives, else `undefined`. `None` is null; tuples are arrays. */
  readonly value: unknown;
  /** The value with variables followed, and `Imported` for calls. Throws why it is uncertain. */
  certain(): Promise<unknown>;
}

export interface SetupScan {
  readonly keywords: ReadonlyMap<string, SetupKeyword>;
  /** Where keywords may be passed that cannot be seen: `**options`, a wrapper, or no call at all. */
  readonly hidden: Location | undefined;
}

/** Which keywords a `setup.py` gives to `setup()`, without running it. `file` is absolute. */
export async function scanSetupPy(text: string, file: string): Promise<SetupScan> {
  const outline = new Outline(text, file);
  const uses = findUses(outline, "setup");
  const calls = uses.calls.filter(isSetupCall(outline));
  const passedOn = uses.others.find(({ tokens, last }) => tokens[last + 1]?.text !== ".");
  let hidden = calls.length === 0 ? { file } : passedOn && locate(outline, passedOn.line.start);
  const given = new Map<
    string,
    { location: Location; values: unknown[]; tokens: readonly Token[] }
  >();
  for (const { keyword, start, value } of calls.flatMap((call) => call.arguments)) {
    const location = locate(outline, start);
    if (keyword === undefined || keyword.startsWith("*")) {
      hidden ??= location;
      continue;
    }
    const expression = await parseExpression(outline, value).catch((error: unknown) => {
      throw withLocation(error, location);
    });
    const entry = given.get(keyword) ?? { location, values: [], tokens: value };
    entry.values.push(literalValue(expression));
    given.set(keyword, entry);
  }
  const keywords = new Map<string, SetupKeyword>();
  for (const [keyword, { location, values, tokens }] of given) {
    const agree = values.every((value) => isDeepStrictEqual(value, values[0]));
    const value = agree && values.length === calls.length ? values[0] : undefined;
    const certain = async () => {
      if (value !== undefined) return value;
      if (calls.length === 1) return certainValue(outline, tokens);
      throw new DynametaError("`setup()` is called in more than one place", { location });
    };
    keywords.set(keyword, { location, value, certain });
  }
  return { keywords, hidden };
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
