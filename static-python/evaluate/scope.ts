import type { Lookup, Value } from "./values.ts";

/** A name may be bound to an import that is not yet followed. */
export type Binding = Value | (() => Promise<Value>);

export class Scope {
  readonly bindings = new Map<string, Binding>();
  /** The values that each name once had: it may still, if the assignment was not reached. */
  readonly former = new Map<string, Set<Value>>();
  readonly #outer: Lookup;

  constructor(outer: Lookup) {
    this.#outer = outer;
  }

  bind(name: string, value: Binding): void {
    const earlier = this.bindings.get(name);
    if (typeof earlier !== "function" && earlier !== undefined) {
      this.former.set(name, (this.former.get(name) ?? new Set()).add(earlier));
    }
    this.bindings.set(name, value);
  }

  readonly lookup: Lookup = async (name) => {
    const binding = this.bindings.get(name);
    if (binding === undefined) return this.#outer(name);
    return typeof binding === "function" ? binding() : binding;
  };
}
