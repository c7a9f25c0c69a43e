import { LIMITS, limitError } from "../../core/sdk.ts";
import type { Line, Outline } from "../syntax/outline.ts";
import { locate, type Token, withInner } from "../syntax/tokens.ts";
import { sizeOf, type Value } from "./values.ts";

const BASE_STEPS = 200_000;
const TOTAL_SIZE = 4 * LIMITS.valueSize;

/** Bounds the time and memory of one evaluation, whatever its loops and calls do. */
export class Budget {
  #allowedSteps = BASE_STEPS;
  #steps = 0;
  #size = 0;
  #tokens = 0;

  /** Code without loops never runs out: each character that is read allows one more step. */
  allowFor(source: string): void {
    this.#allowedSteps += source.length;
  }

  /** The tokens of a line that is to be parsed, which costs many times more than reading it. */
  tokensOf(outline: Outline, line: Line): Token[] {
    const tokens = outline.tokens(line);
    this.#tokens += withInner(tokens).length;
    if (this.#tokens <= LIMITS.pythonTokens) return tokens;
    const what = "the number of tokens in the code that the value needs";
    throw limitError(what, LIMITS.pythonTokens, locate(outline, line.start));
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
