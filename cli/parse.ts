import util from "node:util";
import { suggest } from "../core/diagnostics/suggest.ts";
import { Arguments, type Command, UsageError } from "./command.ts";

/** Node's strict mode is not used, so that mistakes are reported in our own words. */
export function parseArguments(argv: readonly string[], known: Command["options"]): Arguments {
  // Node takes a millisecond to load its parser, which a plain call can do without.
  if (!argv.some((word) => word.startsWith("-"))) return new Arguments(argv, new Map());
  const options = Object.fromEntries(
    Object.entries(known).map(([name, { short, value }]) => [
      name,
      { type: value === undefined ? "boolean" : "string", ...(short && { short }) } as const,
    ]),
  );
  const { positionals, tokens } = util.parseArgs({
    args: [...argv],
    options,
    strict: false,
    tokens: true,
  });
  const values = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(known, name)) {
      const names = Object.keys(known).map((each) => `--${each}`);
      throw new UsageError(`unknown option \`${rawName}\``, suggest(rawName, names));
    }
    const placeholder = known[name]?.value;
    if (placeholder === undefined && value !== undefined) {
      throw new UsageError(`\`${rawName}\` takes no value`);
    }
    if (
      placeholder !== undefined &&
      (value === undefined || (!inlineValue && value.startsWith("-")))
    ) {
      throw new UsageError(`\`${rawName}\` needs a value`, `write \`--${name}=${placeholder}\``);
    }
    values.set(name, [...(values.get(name) ?? []), ...(value === undefined ? [] : [value])]);
  }
  return new Arguments(positionals, values);
}
