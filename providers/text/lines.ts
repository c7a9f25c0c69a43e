import type { Location } from "../../core/sdk.ts";

export interface Line {
  readonly text: string;
  /** From 1. */
  readonly number: number;
}

/** One at a time, so that a file of millions of short lines takes no more memory than its text. */
export function* linesOf(text: string): Generator<Line> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const lineBreak = text.indexOf("\n", start);
    const end = lineBreak === -1 ? text.length : lineBreak;
    yield { text: text.slice(start, end), number };
    start = end + 1;
  }
}

/** Trimmed, without the blank ones. */
export function* filledLines(text: string): Generator<Line> {
  for (const line of linesOf(text)) {
    const trimmed = line.text.trim();
    if (trimmed !== "") yield { text: trimmed, number: line.number };
  }
}

/** `filledLines`, without those that start with `#`. */
export function* meaningfulLines(text: string): Generator<Line> {
  for (const line of filledLines(text)) if (!line.text.startsWith("#")) yield line;
}

/** Where `line` stands, in text that is a whole file or else one value at `origin`. */
export function locateLine(origin: Location, line: Line): Location {
  return origin.line === undefined ? { file: origin.file, line: line.number } : origin;
}
