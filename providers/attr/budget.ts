import { LIMITS, limitError } from "../../core/sdk.ts";
import { sizeOf, type Value } from "./values.ts";

const BASE_STEPS = 200_000;
const TOTAL_SIZE = 4 * LIMITS.valueSize;

/** Bounds the time and memory of one evaluation, whatever its loops and calls do. */
export class Budget {
  #allowedSteps = BASE_STEPS;
  #steps = 0;
  #size = 0;

  /** Code without loops never runs out: each character that is read allows one more step. */
  allowFor(source: string): void {
    this.#allowedSteps += source.length;
  }

  /** Counts one step, and the values that it reads or makes. */
  spend(...values: Value[]): void {
    for (const value of values) this.#size += sizeOf(value);
    if (++this.#steps > this.#allowedSteps) {
      throw limitError("the number of evaluation steps", this.#allowedSteps);
    }
    if (this.#size > TOTAL_SIZE) throw limitError("the total size of values", TOTAL_SIZE);
  }
}
