/** Python's ways from values to text: `str`, `repr`, `format`, `str.format` and `%`. */

import { DynametaError, quote } from "../../core/sdk.ts";
import { parseFormat } from "../patterns/format.ts";
import { formatValue, pythonRepr } from "../patterns/format-value.ts";
import { subscript } from "./subscripts.ts";
import {
  asInteger,
  cannot,
  checkSize,
  Dict,
  ITEM_SIZE,
  isIndexable,
  isInstance,
  joinTexts,
  Sequence,
  Uncertain,
  type Value,
} from "./values.ts";

const PERCENT_PART = /%(?:\(([^()]*)\))?(-|0)?([1-9]\d*)?(.?)|[^%]+/gs;

export function str(value: Value): string {
  if (isInstance(value) && value.text !== undefined) return value.text;
  return typeof value === "string" ? value : repr(value);
}

export function repr(value: Value): string {
  // Beyond ASCII, which characters are escaped depends on Python's release.
  const isPlain = typeof value === "string" ? !/\P{ASCII}/u.test(value) : isConstant(value);
  if (isPlain) return pythonRepr(value);
  if (!isIndexable(value)) throw cannot("`repr`", value);
  const items = joinTexts(value.items.map(repr), ", ");
  if (value.kind === "list") return `[${items}]`;
  return value.items.length === 1 ? `(${items},)` : `(${items})`;
}

/** One replacement field: `{value!conversion:spec}`. */
export function formatField(original: Value, conversion: string, spec: string): string {
  const value = conversion === "" ? original : (conversion === "s" ? str : repr)(original);
  if (spec === "") return str(value);
  // Python 3.10 changed what `05` means for text.
  const isZeroPadded = typeof value === "string" && /^0\d/.test(spec);
  if (!isConstant(value) || isZeroPadded) throw cannot(`the format ${quote(spec)}`, value);
  return orUncertain(() => formatValue(value, spec));
}

export function formatMethod(
  template: string,
  positional: readonly Value[],
  keywords: ReadonlyMap<string, Value>,
): string {
  let automatic = 0;
  function* expand(text: string): Generator<string> {
    checkSize(text.length * ITEM_SIZE);
    for (const piece of orUncertain(() => parseFormat(text))) {
      if (typeof piece === "string") {
        yield piece;
        continue;
      }
      const { name, path, conversion = "", spec } = piece;
      const index = name === "" ? automatic++ : Number(name);
      let value = /^\d*$/.test(name) ? positional[index] : keywords.get(name);
      if (value === undefined) throw new Uncertain(`the field ${quote(piece.text)} has no value`);
      for (const key of path) value = subscript(value, /^\d+$/.test(key) ? BigInt(key) : key);
      yield formatField(value, conversion, joinTexts(expand(spec)));
    }
  }
  return joinTexts(expand(template));
}

export function percentFormat(template: string, operand: Value): string {
  if (isInstance(operand) && operand.text === undefined) throw cannot("`%`", operand);
  const isTuple = operand instanceof Sequence && operand.kind === "tuple";
  const values = isTuple ? operand.items : [operand];
  let used = 0;
  function* expand(): Generator<string> {
    checkSize(template.length * ITEM_SIZE);
    for (const [whole, key, flag, width = "", type] of template.matchAll(PERCENT_PART)) {
      if (type === undefined || whole === "%%") {
        yield whole.replace("%%", "%");
        continue;
      }
      const value = key === undefined ? values[used++] : subscript(operand, key);
      if (value === undefined) throw new Uncertain("`%` is given too few values");
      const side = flag === "-" ? "<" : ">";
      if (type === "s" || type === "r") yield formatField(value, type, side + width);
      else if (/[diuxXo]/.test(type)) {
        const spec = `${flag === "0" ? "0" : side}${width}${type.replace(/[iu]/, "d")}`;
        yield formatField(asInteger(value), "", spec);
      } else throw cannot(`the format ${quote(whole)}`);
    }
  }
  const text = joinTexts(expand());
  if (used < values.length && !(operand instanceof Dict)) {
    throw new Uncertain("`%` is given too many values");
  }
  return text;
}

function isConstant(value: Value): boolean {
  return value === null || typeof value !== "object";
}

function orUncertain<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof DynametaError ? new Uncertain(error.message) : error;
  }
}
