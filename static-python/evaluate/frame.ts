import type { Location } from "../../core/sdk.ts";
import type { Line, Outline } from "../syntax/outline.ts";
import type { Token } from "../syntax/tokens.ts";
import type { Expression } from "../syntax/tree.ts";
import type { Interpreter } from "./interpreter.ts";
import { type Caller, type Lookup, type Namespace, Uncertain, type Value } from "./values.ts";

/** A name may be bound to the reason why its value is unknown, or to an import not yet followed. */
export type Binding = Value | Uncertain | (() => Promise<Value | Uncertain>);

export class Scope {
  readonly bindings = new Map<string, Binding>();
  readonly #outer: Lookup;

  constructor(outer: Lookup) {
    this.#outer = outer;
  }

  readonly lookup: Lookup = async (name) => {
    const binding = this.bindings.get(name);
    if (binding === undefined) return this.#outer(name);
    return typeof binding === "function" ? binding() : binding;
  };
}

/** What statements and expressions need of a module. `PythonModule` runs them, and explains these. */
export interface Module extends Namespace {
  readonly name: readonly string[];
  readonly isPackage: boolean;
  readonly outline: Outline;
  readonly interpreter: Interpreter<Module>;
  frameAt(offset: number): Frame;
  tokens(line: Line): readonly Token[];
  parse(tokens: readonly Token[]): Promise<Expression>;
  locate(place: { readonly start: number }): Location;
}

/** Where code runs. */
export interface Frame extends Caller {
  /** The module whose text the code is. */
  readonly module: Module;
  readonly scope: Scope;
}

/** How a block was left early. */
export type Exit = "break" | "continue" | { readonly returned: Value };

export type RunBlock = (
  block: readonly Line[] | undefined,
  frame: Frame,
) => Promise<Exit | undefined>;

/** The value, or an error at the place where it is used. */
export function known(value: Value | Uncertain): Value {
  if (value instanceof Uncertain) throw new Uncertain(value.message);
  return value;
}
