import type { Field } from "../project/fields.ts";

/** Which fields need which. Fields resolve side by side, so no call stack could show a cycle. */
export class WaitGraph {
  readonly #needs = new Map<Field, Set<Field>>();

  /** Records that `field` needs `other`, or returns the cycle which that would close. */
  add(field: Field, other: Field): Field[] | undefined {
    const way = this.#way(other, field);
    if (way !== undefined) return [field, ...way];
    this.#needs.set(field, (this.#needs.get(field) ?? new Set()).add(other));
    return undefined;
  }

  #way(from: Field, to: Field): Field[] | undefined {
    if (from === to) return [to];
    for (const next of this.#needs.get(from) ?? []) {
      const rest = this.#way(next, to);
      if (rest !== undefined) return [from, ...rest];
    }
    return undefined;
  }
}
