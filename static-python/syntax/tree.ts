import { integerValue, stringValue } from "./literals.ts";
import type { Token } from "./tokens.ts";

export type Constant = string | bigint | boolean | null;

/** `start` and `end` are offsets in the source, for what was parsed as a whole. */
export type Expression = Shape & { readonly start?: number; readonly end?: number };

type Shape =
  | { readonly kind: "constant"; readonly value: Constant }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "concatenation"; readonly parts: Expression[] }
  | {
      readonly kind: "field";
      readonly value: Expression;
      readonly conversion: string;
      readonly spec: Expression;
    }
  | { readonly kind: "tuple" | "list"; readonly items: Expression[] }
  | { readonly kind: "starred"; readonly value: Expression }
  /** An entry without a key is `**value`. */
  | { readonly kind: "dict"; readonly entries: [key: Expression | undefined, value: Expression][] }
  | {
      readonly kind: "comprehension";
      readonly result: "list" | "dict" | "iterator";
      /** For a dict, a tuple of key and value. */
      readonly item: Expression;
      readonly loops: Loop[];
    }
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Expression }
  /** `a + b - c`, taken from left to right. */
  | {
      readonly kind: "arithmetic" | "comparison";
      readonly first: Expression;
      readonly rest: [operator: string, operand: Expression][];
    }
  | { readonly kind: "and" | "or"; readonly operands: Expression[] }
  | {
      readonly kind: "conditional";
      readonly test: Expression;
      readonly ifTrue: Expression;
      readonly ifFalse: Expression;
    }
  | { readonly kind: "attribute"; readonly object: Expression; readonly name: string }
  | { readonly kind: "index"; readonly object: Expression; readonly index: Expression }
  | { readonly kind: "slice"; readonly object: Expression; readonly bounds: Expression[] }
  | {
      readonly kind: "call";
      readonly callee: Expression;
      readonly positional: Expression[];
      /** A keyword without a name is `**value`. */
      readonly keywords: [name: string | undefined, value: Expression][];
    }
  | { readonly kind: "lambda"; readonly parameters: string[]; readonly body: Expression }
  /** `name := value` */
  | { readonly kind: "named"; readonly name: string; readonly value: Expression }
  | { readonly kind: "unsupported"; readonly what: string };

export interface Loop {
  readonly target: Expression;
  readonly iterable: Expression;
  readonly conditions: Expression[];
}

const KEYWORD_CONSTANTS = new Map([
  ["True", true],
  ["False", false],
  ["None", null],
]);

/** A name or a literal. */
export function atom(kind: Token["kind"], text: string): Expression {
  if (kind === "name") {
    const value = KEYWORD_CONSTANTS.get(text);
    return value === undefined ? { kind, name: text.normalize("NFKC") } : constant(value);
  }
  const value = kind === "number" ? integerValue(text) : stringValue(text);
  if (value !== undefined) return constant(value);
  return unsupported(kind === "number" ? `the number ${text.slice(0, 20)}` : "this kind of string");
}

export function constant(value: Constant): Expression {
  return { kind: "constant", value };
}

export function unsupported(what: string): Expression {
  return { kind: "unsupported", what };
}
