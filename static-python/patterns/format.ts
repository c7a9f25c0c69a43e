/** Python's `str.format`, over the values that TOML and JSON hold. `null` is `None`. */

import {
  DynametaError,
  isTable,
  LIMITS,
  limitError,
  quote,
  suggest,
  valueAt,
} from "../../core/sdk.ts";
import { formatValue, pythonRepr, pythonStr } from "./format-value.ts";

/** `{name[key].attribute!conversion:spec}`. */
export interface FormatField {
  /** As written, with its braces. */
  readonly text: string;
  /** Empty, or digits, for a positional argument. */
  readonly name: string;
  /** Keys and attributes alike. */
  readonly path: readonly string[];
  readonly conversion: string | undefined;
  readonly spec: string;
}

export interface FormatArguments {
  readonly positional?: readonly unknown[];
  readonly named?: Readonly<Record<string, unknown>>;
}

const PIECE =
  /([^{}]+)|\{\{|\}\}|\{([^{}[.!:]*)((?:\[[^\]]+\]|\.[^{}[.!:]+){0,100})(?:!([rsa]))?(?::([^{}]*(?:\{[^{}]*\}[^{}]*){0,100}))?\}/y;

/** Literal text, and fields. */
export function parseFormat(template: string): (string | FormatField)[] {
  const pieces: (string | FormatField)[] = [];
  for (let offset = 0; offset < template.length; offset = PIECE.lastIndex) {
    PIECE.lastIndex = offset;
    const match = PIECE.exec(template);
    if (match === null) {
      throw new DynametaError(
        `invalid template: no field starts at ${quote(template.slice(offset))}`,
        {
          help: "write a field as `{name}` or `{name[key]}`, and a brace itself as `{{` or `}}`",
        },
      );
    }
    const [text, plain, name, steps = "", conversion, spec = ""] = match;
    if (name === undefined) {
      pieces.push(plain ?? text.charAt(0));
      continue;
    }
    const path = Array.from(
      steps.matchAll(/\[([^\]]+)\]|\.([^[.]+)/g),
      (step) => step[1] ?? step[2] ?? "",
    );
    pieces.push({ text, name, path, conversion, spec });
  }
  return pieces;
}

export function formatPython(
  template: string,
  { positional = [], named = {} }: FormatArguments,
): string {
  let nextPosition = 0;
  let hasNumberedField = false;

  function argument({ name, text }: FormatField): unknown {
    if (!/^\d*$/.test(name)) return member(named, name, text);
    hasNumberedField ||= name !== "";
    const position = name === "" ? String(nextPosition++) : name;
    if (hasNumberedField && nextPosition > 0) {
      throw new DynametaError("a template cannot mix `{}` with numbered fields", {
        help: "number every field",
      });
    }
    return member(positional, position, text);
  }

  function expand(text: string): string {
    let result = "";
    for (const piece of parseFormat(text)) {
      if (typeof piece === "string") {
        result += piece;
        continue;
      }
      const value = piece.path.reduce(
        (from, key) => member(from, key, piece.text),
        argument(piece),
      );
      result += formatValue(convert(value, piece.conversion), expand(piece.spec));
      if (result.length > LIMITS.valueSize) {
        throw limitError("the size of a template's result", LIMITS.valueSize);
      }
    }
    return result;
  }

  return expand(template);
}

function convert(value: unknown, conversion: string | undefined): unknown {
  if (conversion === undefined) return value;
  return conversion === "s" ? pythonStr(value) : pythonRepr(value, conversion === "a");
}

function member(container: unknown, key: string, field: string): unknown {
  const isIndex = /^\d+$/.test(key);
  const items = typeof container === "string" && isIndex ? [...container] : container;
  let value: unknown;
  if (Array.isArray(items)) value = isIndex ? items[Number(key)] : undefined;
  else value = valueAt(items, [key]);
  if (value !== undefined) return value;
  const known = isTable(container) ? Object.keys(container) : [];
  const listed =
    known.length > 0 ? `there are ${known.slice(0, 20).join(", ")}` : "correct the field";
  throw new DynametaError(`there is no ${quote(key)} for the field ${quote(field)}`, {
    help: suggest(key, known) ?? listed,
  });
}
