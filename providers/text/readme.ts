import { extname } from "node:path";
import * as v from "valibot";

const TYPES_BY_SUFFIX = new Map([
  [".md", "text/markdown"],
  [".markdown", "text/markdown"],
  [".rst", "text/x-rst"],
  [".txt", "text/plain"],
]);

/** The option of every source that can give a readme as text. */
export const contentTypeOption = v.optional(
  v.pipe(v.string(), v.description("For a readme: its type, such as `text/markdown`")),
);

export function contentTypeOf(path: string): string | undefined {
  return TYPES_BY_SUFFIX.get(extname(path).toLowerCase());
}
