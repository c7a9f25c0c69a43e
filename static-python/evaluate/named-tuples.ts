/** `class Name(NamedTuple)`, in which projects keep the parts of their version. */

import { quote } from "../../core/sdk.ts";
import { definedName } from "../syntax/bindings.ts";
import { readImports } from "../syntax/imports.ts";
import type { Line } from "../syntax/outline.ts";
import { splitTokens } from "../syntax/tokens.ts";
import { evaluateTokens } from "./expressions.ts";
import type { Frame, RunBlock } from "./frame.ts";
import { functionAt } from "./functions.ts";
import { nativeFunction } from "./native.ts";
import { type Callable, cannot, type Instance, Uncertain, type Value } from "./values.ts";

/** Defining any other special method changes how an instance is made or read. */
const HARMLESS_SPECIALS = ["__str__", "__repr__", "__version__"];

interface Shape {
  readonly name: string;
  /** With their defaults. */
  readonly fields: Map<string, Value | undefined>;
  readonly methods: Map<string, { readonly line: Line; readonly isProperty: boolean }>;
}

/** Runs a `class` at module level. Any but a plain named tuple is refused. */
export async function defineNamedTuple(header: Line, frame: Frame, run: RunBlock): Promise<void> {
  const { module } = frame;
  const [, , ...bases] = module.tokens(header).map(({ text }) => text);
  const isPlain = bases.join("") === "(NamedTuple)" && !header.isDecorated && !header.parent;
  if (!isPlain || !isTypingsNamedTuple(frame)) throw cannot("`class`");
  const shape = await readShape(header, frame);
  const isPatched = module.outline.mentions(shape.name).some((line) =>
    module.tokens(line).some(({ text }, at, tokens) => {
      const isArgument = tokens[at - 2]?.text === "setattr";
      return text === shape.name && (isArgument || tokens[at + 1]?.text === ".");
    }),
  );
  if (isPatched) throw cannot("a class whose own attributes are used");
  const construct = (given: Value[]) => instanceOf(shape, given, frame, run);
  frame.scope.bind(shape.name, nativeFunction(shape.name, [...shape.fields.keys()], construct));
}

/** Whether the module does nothing with the name but import it from `typing` and derive from it. */
function isTypingsNamedTuple({ module }: Frame): boolean {
  const lines = module.outline.mentions("NamedTuple").filter(({ keyword }) => keyword !== "class");
  const imports = lines.map((line) =>
    readImports(module.tokens(line)).find(({ binds }) => binds === "NamedTuple"),
  );
  return (
    imports.length > 0 &&
    imports.every(
      (item) => item?.level === 0 && [...item.module, item.member].join() === "typing,NamedTuple",
    )
  );
}

async function readShape(header: Line, frame: Frame): Promise<Shape> {
  const { module } = frame;
  const name = definedName(module.tokens(header));
  const shape: Shape = { name, fields: new Map(), methods: new Map() };
  let decorators = "";
  for (const line of header.body ?? []) {
    const tokens = module.tokens(line);
    const [first, second] = tokens;
    if (line.keyword === "@") decorators += tokens.map(({ text }) => text).join("");
    else if (line.keyword === "def") {
      const method = definedName(tokens);
      const isSpecial = method.startsWith("__") && !HARMLESS_SPECIALS.includes(method);
      if (isSpecial || shape.fields.has(method)) throw cannot(`a class with ${quote(method)}`);
      shape.methods.delete(method);
      if (["", "@property"].includes(decorators)) {
        shape.methods.set(method, { line, isProperty: decorators !== "" });
      }
      decorators = "";
    } else if (first?.kind === "name" && second?.text === ":") {
      const [, written] = splitTokens(tokens, "=");
      // A name in a default could be an earlier field.
      if (written?.some(({ text }) => shape.fields.has(text))) throw cannot("this default");
      shape.fields.set(first.text, written && (await evaluateTokens(written, frame)));
    } else if (tokens.some(({ kind }) => kind !== "string")) throw cannot("this class");
  }
  return shape;
}

function instanceOf(
  { name, fields, methods }: Shape,
  given: Value[],
  frame: Frame,
  run: RunBlock,
): Instance {
  const entries = [...fields].map(([field, fallback], index): [string, Value] => {
    const value = given[index] === undefined ? fallback : given[index];
    if (value === undefined) throw new Uncertain(`${quote(name)} is given no ${quote(field)}`);
    // Whatever got hold of the instance could change a list in it.
    if (typeof value === "object" && value !== null) throw cannot("a field", value);
    return [field, value];
  });
  const values = new Map(entries);
  const instance: Instance = {
    kind: "object",
    name,
    items: () => [...values.values()],
    async attribute(key, caller) {
      const method = methods.get(key);
      if (method === undefined) return values.get(key);
      const unbound = await functionAt(method.line, frame, run);
      const call: Callable["call"] = (rest, ...more) => unbound.call([instance, ...rest], ...more);
      return method.isProperty
        ? call([], new Map(), caller)
        : { kind: "function", name: key, call };
    },
  };
  return instance;
}
