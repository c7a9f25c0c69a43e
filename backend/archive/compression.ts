import { DynametaError, quote, type Warn } from "../../core/diagnostics/diagnostic.ts";

/** maturin's methods and levels. */
const METHODS = {
  // Level 5 is the fastest that stays within 2% of zlib's default on both machine code and Python.
  deflated: { lowest: 0, highest: 9, usual: 5 },
  stored: { lowest: 0, highest: 0, usual: 0 },
  bzip2: { lowest: 0, highest: 9, usual: 6 },
  zstd: { lowest: -7, highest: 22, usual: 3 },
} as const;

export const COMPRESSION_METHODS = ["deflated", "stored", "bzip2", "zstd"] as const;

/** How a wheel's members are packed. */
export interface Compression {
  readonly method: (typeof COMPRESSION_METHODS)[number];
  readonly level: number;
}

export const USUAL_COMPRESSION: Compression = { method: "deflated", level: METHODS.deflated.usual };

/** From `--compression-method` and `--compression-level`. */
export function compressionOf(
  given: Compression["method"] | undefined,
  givenLevel: string | number | undefined,
  warn: Warn,
): Compression {
  const method = given ?? "deflated";
  const { lowest, highest, usual } = METHODS[method];
  const text = String(givenLevel ?? usual);
  const level = Number(text);
  if (!/^-?\d+$/.test(text) || level < lowest || level > highest) {
    throw new DynametaError(`${quote(text)} is not a level of the compression ${quote(method)}`, {
      help:
        lowest === highest ? "give no level" : `give a whole number from ${lowest} to ${highest}`,
    });
  }
  if (method === "bzip2" || method === "zstd") {
    warn(`PyPI refuses a wheel that is compressed with ${method}`, {
      help: "to publish it there, use `deflated` or `stored`",
    });
  }
  return { method, level };
}
