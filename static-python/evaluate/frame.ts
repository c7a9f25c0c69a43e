import type { PythonModule } from "./module.ts";
import { Uncertain, type Value } from "./values.ts";

/** A name may be bound to the reason why its value is unknown, or to an import not yet followed. */
export type Binding = Value | Uncertain | (() => Promise<Value | Uncertain>);

/** `undefined` if the name is not bound. */
export type Lookup = (name: string) => Promise<Value | Uncertain | undefined>;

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

/** Where code runs. */
export interface Frame {
  /** The module whose text the code is. */
  readonly module: PythonModule;
  readonly scope: Scope;
  /** The module-level statement that led here: its module, and the globals as it sees them. */
  readonly top: { readonly module: PythonModule; readonly scope: Scope };
  readonly callDepth: number;
}

/** A module's globals as they are when the code of `frame` runs. */
export function globalsOf(module: PythonModule, frame: Frame): Lookup {
  return module === frame.top.module ? frame.top.scope.lookup : (name) => module.exported(name);
}

/** The value, or an error at the place where it is used. */
export function known(value: Value | Uncertain): Value {
  if (value instanceof Uncertain) throw new Uncertain(value.message);
  return value;
}
