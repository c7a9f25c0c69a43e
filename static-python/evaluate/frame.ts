import type { Location } from "../../core/sdk.ts";
import type { Line, Outline } from "../syntax/outline.ts";
import type { Token } from "../syntax/tokens.ts";
import type { Expression } from "../syntax/tree.ts";
import type { Interpreter } from "./interpreter.ts";
import type { Scope } from "./scope.ts";
import { type Caller, type Namespace, type Sequence, Uncertain, type Value } from "./values.ts";

/** What statements and expressions need of a module. `PythonModule` runs them, and explains these. */
export interface Module extends Namespace {
  readonly name: readonly string[];
  readonly isPackage: boolean;
  readonly isNamespace: boolean;
  readonly outline: Outline;
  readonly interpreter: Interpreter<Module>;
  frameAt(offset: number): Frame;
  starImported(line: Line, name: string): Promise<Value | undefined>;
  tokens(line: Line): readonly Token[];
  parse(tokens: readonly Token[]): Promise<Expression>;
  locate(place: { readonly start: number }): Location;
}

/** Where code runs. */
export interface Frame extends Caller {
  /** The module whose text the code is. */
  readonly module: Module;
  readonly scope: Scope;
  /** In a comprehension: the scope around it, in which `:=` binds. */
  readonly around?: Scope | undefined;
  /** In a generator, which is run to its end at once: what it has yielded. */
  readonly yielded?: Sequence | undefined;
}

/** How a block was left early. */
export type Exit = "break" | "continue" | { readonly returned: Value };

export type RunBlock = (
  block: readonly Line[] | undefined,
  frame: Frame,
) => Promise<Exit | undefined>;

/** The value, or an error at the place where it is used. */
export function known(value: Value): Value {
  if (value instanceof Uncertain) throw new Uncertain(value.message);
  return value;
}
