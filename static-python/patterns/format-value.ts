/** Python's `format`, `str` and `repr`, for text, integers, booleans, `None`, lists and tables. */

import { DynametaError, isTable, LIMITS, limitError, quote } from "../../core/sdk.ts";

const SPEC =
  /^(?:(?<fill>.)?(?<align>[<>=^]))?(?<sign>[-+ ])?(?<prefixed>#)?(?<zero>0)?(?<width>\d*)(?:\.(?<precision>\d+))?(?<type>[sdboxX])?$/su;

const RADIXES: Record<string, number> = { d: 10, b: 2, o: 8, x: 16, X: 16 };
const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

export function formatValue(value: unknown, spec: string): string {
  if (spec === "") return pythonStr(value);
  const { fill, align, sign, prefixed, zero, width, precision, type } =
    SPEC.exec(spec)?.groups ?? {};
  if (Number(width) > LIMITS.valueSize) throw limitError("the width of a field", LIMITS.valueSize);
  const filler = fill ?? zero ?? " ";
  const isForText = !sign && !prefixed && align !== "=" && (type ?? "s") === "s";
  if (width !== undefined && typeof value === "string" && isForText) {
    const text = precision === undefined ? value : [...value].slice(0, Number(precision)).join("");
    return pad("", text, Number(width), filler, align ?? "<");
  }
  const radix = RADIXES[type ?? "d"];
  if (width !== undefined && isInteger(value) && radix !== undefined && precision === undefined) {
    const digits = (value < 0 ? -BigInt(value) : BigInt(value)).toString(radix);
    const head =
      (value < 0 ? "-" : (sign ?? "").replace("-", "")) +
      (prefixed && radix !== 10 ? `0${type}` : "");
    const body = type === "X" ? digits.toUpperCase() : digits;
    return pad(head, body, Number(width), filler, align ?? (zero ? "=" : ">"));
  }
  throw new DynametaError(`cannot format ${quote(pythonRepr(value))} as ${quote(spec)}`, {
    help: "text takes a fill, an alignment, a width and a precision, as in `0>3`; an integer, as in `03d`",
  });
}

export function pythonStr(value: unknown): string {
  return typeof value === "string" ? value : pythonRepr(value);
}

/** With `asciiOnly`, Python's `ascii`. */
export function pythonRepr(value: unknown, asciiOnly = false): string {
  const repr = (item: unknown) => pythonRepr(item, asciiOnly);
  if (typeof value === "string") return quotedText(value, asciiOnly);
  if (isInteger(value)) return String(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value === null) return "None";
  if (Array.isArray(value)) return `[${value.map(repr).join(", ")}]`;
  if (isTable(value)) {
    const entries = Object.entries(value).map(([key, item]) => `${repr(key)}: ${repr(item)}`);
    return `{${entries.join(", ")}}`;
  }
  throw new DynametaError(`cannot turn ${quote(String(value))} into text exactly`, {
    help: "write the value as a string",
  });
}

function isInteger(value: unknown): value is number | bigint {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

function pad(head: string, body: string, width: number, fill: string, align: string): string {
  const missing = Math.max(0, width - [...(head + body)].length);
  if (align === "=") return head + fill.repeat(missing) + body;
  const before = { ">": missing, "^": Math.floor(missing / 2) }[align] ?? 0;
  return fill.repeat(before) + head + body + fill.repeat(missing - before);
}

function quotedText(text: string, asciiOnly: boolean): string {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  const special = asciiOnly ? /[\\']|[^ -~]/gu : /[\\']|(?! )[\p{C}\p{Z}]/gu;
  const escaped = text.replace(special, (character) => {
    if (character === "'") return mark === "'" ? "\\'" : character;
    const hex = (character.codePointAt(0) ?? 0).toString(16);
    if (hex.length <= 2) return ESCAPES[character] ?? `\\x${hex.padStart(2, "0")}`;
    return hex.length <= 4 ? `\\u${hex.padStart(4, "0")}` : `\\U${hex.padStart(8, "0")}`;
  });
  return mark + escaped + mark;
}
