/**
 * From @lezer/python's concrete tree to an `Expression`. The grammar is made for editors, and two of
 * its readings are not Python's: `not a and b` as `not (a and b)`, and `a < b < c` as `(a < b) < c`.
 */

import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/python";
import { LIMITS, limitError } from "../../core/sdk.ts";
import { decodeEscapes, stringOpening } from "./literals.ts";
import { atom, constant, type Expression, type Loop, unsupported } from "./tree.ts";

const LOGICAL_OPERATORS = ["and", "or", "not", "in", "is", "CompareOp"];

/** `start` is where the text stands in its file. */
export function parseWithGrammar(expression: string, start = 0): Expression {
  const text = `(${expression})`;
  let root: SyntaxNode | null | undefined;
  try {
    root = parser.configure({ strict: true }).parse(text).topNode.firstChild?.firstChild;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return root?.to === text.length
    ? new Converter(text, start - 1).convert(root)
    : unsupported("this syntax");
}

class Converter {
  readonly #text: string;
  readonly #offset: number;
  #depth = 0;

  constructor(text: string, offset: number) {
    this.#text = text;
    this.#offset = offset;
  }

  convert(node: SyntaxNode | undefined): Expression {
    if (node === undefined) return unsupported("this syntax");
    if (++this.#depth > LIMITS.nesting) {
      throw limitError("the nesting of an expression", LIMITS.nesting);
    }
    const expression = this.#convert(node, childrenOf(node));
    this.#depth--;
    return { start: this.#offset + node.from, end: this.#offset + node.to, ...expression };
  }

  #convert(node: SyntaxNode, children: SyntaxNode[]): Expression {
    const inside = children.slice(1, -1);
    switch (node.name) {
      case "VariableName":
      case "Boolean":
      case "None":
        return atom("name", this.#source(node));
      case "Number":
        return atom("number", this.#source(node));
      case "String":
        return atom("string", this.#source(node));
      case "FormatString":
        return this.#formatString(node);
      case "ContinuedString":
        return { kind: "concatenation", parts: children.map((child) => this.convert(child)) };
      case "ParenthesizedExpression":
        return this.#item(inside);
      case "TupleExpression":
        return { kind: "tuple", items: this.#items(inside) };
      case "ArrayExpression":
        return { kind: "list", items: this.#items(inside) };
      case "DictionaryExpression":
        return { kind: "dict", entries: split(inside, ",").map((entry) => this.#entry(entry)) };
      case "ComprehensionExpression":
        return this.#comprehension("iterator", inside);
      case "ArrayComprehensionExpression":
        return this.#comprehension("list", inside);
      case "DictionaryComprehensionExpression":
        return this.#comprehension("dict", inside);
      case "SetExpression":
        return setOf({ kind: "list", items: this.#items(inside) });
      case "SetComprehensionExpression":
        return setOf(this.#comprehension("list", inside));
      case "NamedExpression":
        return {
          kind: "named",
          name: this.#source(children[0]).normalize("NFKC"),
          value: this.convert(children[2]),
        };
      case "LambdaExpression":
        return this.#lambda(children);
      case "ConditionalExpression": {
        const [ifTrue, , test, , ifFalse] = children;
        return {
          kind: "conditional",
          test: this.convert(test),
          ifTrue: this.convert(ifTrue),
          ifFalse: this.convert(ifFalse),
        };
      }
      case "UnaryExpression":
      case "BinaryExpression":
        return this.#operation(node, children);
      case "MemberExpression":
        return this.#member(children);
      case "CallExpression":
        return this.#call(children);
      default:
        return unsupported("this syntax");
    }
  }

  #items(nodes: SyntaxNode[]): Expression[] {
    return split(nodes, ",").map((item) => this.#item(item));
  }

  #item(nodes: SyntaxNode[]): Expression {
    if (nodes[0]?.name === "*") return { kind: "starred", value: this.#item(nodes.slice(1)) };
    if (nodes.some((node) => node.name === "for")) return this.#comprehension("iterator", nodes);
    return this.convert(nodes.length === 1 ? nodes[0] : undefined);
  }

  #itemOrTuple(nodes: SyntaxNode[]): Expression {
    const isTuple = nodes.some((node) => node.name === ",");
    return isTuple ? { kind: "tuple", items: this.#items(nodes) } : this.#item(nodes);
  }

  #entry([key, second, value]: SyntaxNode[]): [Expression | undefined, Expression] {
    if (key?.name === "**") return [undefined, this.convert(second)];
    return [this.convert(key), this.convert(value)];
  }

  #comprehension(result: "list" | "dict" | "iterator", nodes: SyntaxNode[]): Expression {
    const [head = [], ...clauses] = split(nodes, "for");
    if (clauses.length > LIMITS.nesting) throw limitError("the nesting of loops", LIMITS.nesting);
    const loops = clauses.map((clause): Loop => {
      const [target = [], rest = []] = split(clause, "in");
      const [iterable = [], ...conditions] = split(rest, "if");
      return {
        target: this.#itemOrTuple(target),
        iterable: this.#item(iterable),
        conditions: conditions.map((condition) => this.#item(condition)),
      };
    });
    const item: Expression =
      result === "dict"
        ? { kind: "tuple", items: split(head, ":").map((part) => this.#item(part)) }
        : this.#item(head);
    return { kind: "comprehension", result, item, loops };
  }

  #lambda([, list, , body]: SyntaxNode[]): Expression {
    const names = list === undefined ? [] : childrenOf(list).filter(({ name }) => name !== ",");
    if (names.some(({ name }) => name !== "VariableName")) return unsupported("this lambda");
    const parameters = names.map((name) => this.#source(name).normalize("NFKC"));
    return { kind: "lambda", parameters, body: this.convert(body) };
  }

  #operation(node: SyntaxNode, children: SyntaxNode[]): Expression {
    if (isLogical(node)) return this.#logical(flattenLogical(node), ["or", "and"]);
    if (node.name === "UnaryExpression") {
      const [operator, operand] = children;
      return { kind: "unary", operator: this.#source(operator), operand: this.convert(operand) };
    }
    const rest: [string, Expression][] = [];
    let left: SyntaxNode | undefined = node;
    while (left?.name === "BinaryExpression") {
      const [first, operator, operand] = childrenOf(left);
      rest.push([this.#source(operator), this.convert(operand)]);
      left = first;
    }
    return { kind: "arithmetic", first: this.convert(left), rest: rest.reverse() };
  }

  /** Gives a flat run of operands and logical operators Python's precedence. */
  #logical(nodes: SyntaxNode[], [kind, ...tighter]: ("or" | "and")[]): Expression {
    if (kind !== undefined) {
      return { kind, operands: split(nodes, kind).map((part) => this.#logical(part, tighter)) };
    }
    const negations = nodes.findIndex((node) => node.name !== "not");
    const rest: [string, Expression][] = [];
    let operator: string[] = [];
    for (const node of nodes.slice(negations + 1)) {
      if (LOGICAL_OPERATORS.includes(node.name)) operator.push(this.#source(node));
      else {
        rest.push([operator.join(" "), this.convert(node)]);
        operator = [];
      }
    }
    const first = this.convert(nodes[negations]);
    let operand: Expression = rest.length === 0 ? first : { kind: "comparison", first, rest };
    for (let count = 0; count < negations; count++) {
      operand = { kind: "unary", operator: "not", operand };
    }
    return operand;
  }

  #member([target, second, property]: SyntaxNode[]): Expression {
    const object = this.convert(target);
    if (second?.name !== "Subscript") {
      return { kind: "attribute", object, name: this.#source(property).normalize("NFKC") };
    }
    const inside = childrenOf(second).slice(1, -1);
    if (inside.length !== 1 || inside[0]?.name !== "Slice") {
      return { kind: "index", object, index: this.#itemOrTuple(inside) };
    }
    const bounds: Expression[] = [constant(null)];
    for (const node of childrenOf(inside[0])) {
      if (node.name === ":") bounds.push(constant(null));
      else bounds[bounds.length - 1] = this.convert(node);
    }
    return { kind: "slice", object, bounds };
  }

  #call([callee, list]: SyntaxNode[]): Expression {
    const nodes = list === undefined ? [] : childrenOf(list).slice(1, -1);
    const isGenerator = nodes.some((node) => node.name === "for");
    const positional: Expression[] = [];
    const keywords: [string | undefined, Expression][] = [];
    for (const item of isGenerator ? [nodes] : split(nodes, ",")) {
      if (item[0]?.name === "**") keywords.push([undefined, this.#item(item.slice(1))]);
      else if (this.#source(item[1]) === "=") {
        keywords.push([this.#source(item[0]).normalize("NFKC"), this.#item(item.slice(2))]);
      } else positional.push(this.#item(item));
    }
    return { kind: "call", callee: this.convert(callee), positional, keywords };
  }

  #formatString(node: SyntaxNode): Expression {
    const { prefix, quoteLength } = stringOpening(this.#source(node));
    const from = node.from + prefix.length + quoteLength;
    return this.#fields(node, from, node.to - quoteLength, (text) => {
      // The grammar takes `\{` for an escape, where Python opens a field.
      if (/\\[{}]/.test(text)) return undefined;
      const single = text.replace(/([{}])\1/g, "$1");
      return prefix.includes("r") ? single : decodeEscapes(single);
    });
  }

  /** The replacement fields of `node`, and the text around them. */
  #fields(
    node: SyntaxNode,
    from: number,
    to: number,
    decode: (text: string) => string | undefined,
  ): Expression {
    const literal = (start: number, end: number): Expression => {
      const text = decode(this.#text.slice(start, end));
      return text === undefined ? unsupported("this escape") : constant(text);
    };
    const parts: Expression[] = [];
    let at = from;
    for (const field of node.getChildren("FormatReplacement")) {
      parts.push(literal(at, field.from), this.#field(field));
      at = field.to;
    }
    return { kind: "concatenation", parts: [...parts, literal(at, to)] };
  }

  #field(node: SyntaxNode): Expression {
    const inside = childrenOf(node).slice(1, -1);
    const spec = node.getChild("FormatSpec");
    const conversion = node.getChild("FormatConversion") ?? undefined;
    const value = inside.filter(({ name }) => name !== "FormatSpec" && name !== "FormatConversion");
    const withoutEscapes = (text: string) => (text.includes("\\") ? undefined : text);
    return {
      kind: "field",
      value: this.#itemOrTuple(value),
      conversion: this.#source(conversion).slice(1),
      spec: spec ? this.#fields(spec, spec.from + 1, spec.to, withoutEscapes) : constant(""),
    };
  }

  #source(node: SyntaxNode | undefined): string {
    return node === undefined ? "" : this.#text.slice(node.from, node.to);
  }
}

function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children: SyntaxNode[] = [];
  for (let child = node.firstChild; child !== null; child = child.nextSibling) {
    if (child.name !== "Comment") children.push(child);
  }
  return children;
}

/** The runs of nodes between separators, without empty ones. */
function split(nodes: readonly SyntaxNode[], separator: string): SyntaxNode[][] {
  const parts: SyntaxNode[][] = [[]];
  for (const node of nodes) {
    if (node.name === separator) parts.push([]);
    else parts.at(-1)?.push(node);
  }
  return parts.filter((part) => part.length > 0);
}

function isLogical(node: SyntaxNode): boolean {
  if (node.name !== "BinaryExpression" && node.name !== "UnaryExpression") return false;
  return childrenOf(node).some((child) => LOGICAL_OPERATORS.includes(child.name));
}

function flattenLogical(node: SyntaxNode, depth = 0): SyntaxNode[] {
  if (depth > LIMITS.nesting) throw limitError("the nesting of an expression", LIMITS.nesting);
  if (!isLogical(node)) return [node];
  return childrenOf(node).flatMap((child) => flattenLogical(child, depth + 1));
}

function setOf(items: Expression): Expression {
  return { kind: "call", callee: { kind: "name", name: "set" }, positional: [items], keywords: [] };
}
