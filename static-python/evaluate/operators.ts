import { limitError, quote } from "../../core/sdk.ts";
import { percentFormat } from "./format.ts";
import {
  asText,
  cannot,
  checkSize,
  Dict,
  isIndexable,
  isInstance,
  isInteger,
  isTrue,
  itemsOf,
  Sequence,
  sizeOf,
  typeName,
  Uncertain,
  type Value,
} from "./values.ts";

const INTEGER_BITS = 512n;
const INCOMPARABLE = ["dict", "set", "iterator", "object", "imported", "unknown"];

export function unary(operator: string, operand: Value): Value {
  if (operator === "not") return !isTrue(operand);
  if (!isInteger(operand)) throw cannot(quote(operator), operand);
  const number = BigInt(operand);
  return operator === "+" ? number : operator === "-" ? -number : ~number;
}

export function binary(operator: string, left: Value, right: Value): Value {
  const result =
    isInteger(left) && isInteger(right)
      ? integerOperation(operator, left, right)
      : sequenceOperation(operator, left, right);
  if (result === undefined) throw cannot(quote(operator), left, right);
  if (typeof result === "bigint" && BigInt.asIntN(Number(INTEGER_BITS), result) !== result) {
    throw integerTooLarge();
  }
  return result;
}

export function compare(operator: string, left: Value, right: Value): boolean {
  switch (operator) {
    case "==":
      return equals(left, right);
    case "!=":
      return !equals(left, right);
    case "<":
      return order(left, right) < 0;
    case "<=":
      return order(left, right) <= 0;
    case ">":
      return order(left, right) > 0;
    case ">=":
      return order(left, right) >= 0;
    case "in":
      return contains(right, left);
    case "not in":
      return !contains(right, left);
    case "is":
    case "is not":
      // The identity of any other value is up to the interpreter.
      if ([left, right].some((side) => side === null || typeof side === "boolean")) {
        return (left === right) === (operator === "is");
      }
  }
  throw cannot(quote(operator), left, right);
}

/** Negative, zero or positive. */
export function order(left: Value, right: Value): number {
  const partly = comparePartly(left, right);
  if (partly !== undefined) return partly;
  if (isInteger(left) && isInteger(right)) return Number(BigInt(left) - BigInt(right));
  if (typeof left === "string" && typeof right === "string") {
    // UTF-8 sorts by code point, as Python does; JavaScript's UTF-16 does not.
    return Buffer.compare(Buffer.from(left), Buffer.from(right));
  }
  if (!isIndexable(left) || !isIndexable(right) || left.kind !== right.kind) {
    throw cannot("ordering", left, right);
  }
  for (const [index, item] of left.items.entries()) {
    const other = right.items[index];
    if (other !== undefined && !equals(item, other)) return order(item, other);
  }
  return left.items.length - right.items.length;
}

function comparePartly(left: Value, right: Value): number | undefined {
  if (isInstance(left)) return left.compare?.(right);
  const reversed = isInstance(right) ? right.compare?.(left) : undefined;
  return reversed && -reversed;
}

export function equals(left: Value, right: Value): boolean {
  const partly = comparePartly(left, right);
  if (partly !== undefined) return partly === 0;
  if (isInteger(left) && isInteger(right)) return BigInt(left) === BigInt(right);
  if (isIndexable(left) && isIndexable(right)) {
    if (left.kind !== right.kind || left.items.length !== right.items.length) return false;
    return left.items.every((item, index) => equals(item, right.items[index] ?? null));
  }
  if ([left, right].some((side) => INCOMPARABLE.includes(typeName(side)))) {
    throw cannot("`==`", left, right);
  }
  return left === right;
}

function contains(container: Value, item: Value): boolean {
  if (typeof container === "string") return container.includes(asText(item));
  if (container instanceof Dict) return container.has(item);
  return itemsOf(container).some((other) => equals(other, item));
}

function integerOperation(
  operator: string,
  left: bigint | boolean,
  right: bigint | boolean,
): bigint | undefined {
  const [a, b] = [BigInt(left), BigInt(right)];
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  if (operator === "%" || operator === "//") {
    if (b === 0n) throw new Uncertain("a number is divided by zero");
    const remainder = ((a % b) + b) % b;
    return operator === "%" ? remainder : (a - remainder) / b;
  }
  if (typeof left === "boolean" || b < 0n) return undefined;
  if (operator === "&") return a & b;
  if (operator === "|") return a | b;
  if (operator === ">>") return a >> b;
  if (operator !== "<<" && operator !== "**") return undefined;
  if (b > INTEGER_BITS) throw integerTooLarge();
  return operator === "<<" ? a << b : a ** b;
}

function sequenceOperation(operator: string, left: Value, right: Value): Value | undefined {
  if (operator === "%" && typeof left === "string") return percentFormat(left, right);
  if (operator === "*") return isInteger(left) ? repeat(right, left) : repeat(left, right);
  if (operator === "|" && left instanceof Dict && right instanceof Dict) {
    return new Dict().update(left).update(right);
  }
  if (typeName(left) === "set" && typeName(right) === "set")
    return setOperation(operator, left, right);
  if (operator !== "+") return undefined;
  checkSize(sizeOf(left) + sizeOf(right));
  if (typeof left === "string" && typeof right === "string") return left + right;
  if (!isIndexable(left) || !isIndexable(right) || left.kind !== right.kind) return undefined;
  return new Sequence(left.kind, [...left.items, ...right.items]);
}

export function setOperation(operator: string, left: Value, right: Value): Value | undefined {
  if (operator === "|") return new Sequence("set", [...itemsOf(left), ...itemsOf(right)]);
  if (operator !== "&" && operator !== "-") return undefined;
  const others = itemsOf(right);
  const texts = new Set(others);
  const partly = others.filter((other) => typeof other !== "string");
  checkSize(partly.length * sizeOf(left));
  const isShared = (item: Value) => texts.has(item) || partly.some((other) => equals(other, item));
  return new Sequence(
    "set",
    itemsOf(left).filter((item) => isShared(item) === (operator === "&")),
  );
}

function repeat(value: Value, times: Value): Value | undefined {
  if (!isInteger(times)) return undefined;
  const count = sizeOf(value) === 0 ? 0 : Math.max(0, Number(times));
  checkSize(sizeOf(value) * count);
  if (typeof value === "string") return value.repeat(count);
  if (!isIndexable(value)) return undefined;
  return new Sequence(value.kind, Array.from({ length: count }, () => value.items).flat());
}

function integerTooLarge(): Error {
  return limitError("the size of an integer", `${INTEGER_BITS} bits`);
}
