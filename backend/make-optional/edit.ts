import { isUtf8 } from "node:buffer";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { decodeText, type TextKind } from "../../core/files/decode.ts";
import { applyEdits, type Edit } from "../../core/files/toml-edit/splice.ts";

/** What a file declares, and what it takes to make all of that optional. */
export interface Plan {
  readonly extensions: number;
  readonly edits: readonly Edit[];
}

export type Planner = (text: string, file: string) => Plan;

/** Edits a file's bytes. Its encoding, byte order mark and line ends stay as they are. */
export function editFile(
  bytes: Buffer,
  { file, kind }: { file: string; kind: TextKind },
  planner: Planner,
): { extensions: number; edited: Buffer | undefined } {
  const { extensions, edits } = planner(decodeText(bytes, file, kind), file);
  if (edits.length === 0) return { extensions, edited: undefined };
  // Latin-1 gives back any bytes unchanged, and all that we look for or write is ASCII.
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  const whole = bytes.toString(encoding);
  const mark = whole.startsWith("\ufeff") ? "\ufeff" : "";
  const text = whole.slice(mark.length);
  if (!text.includes("\0")) {
    const edited = Buffer.from(mark + applyEdits(text, planner(text, file).edits), encoding);
    const after = planner(decodeText(edited, file, kind), file);
    if (after.edits.length === 0 && after.extensions === extensions) return { extensions, edited };
  }
  throw new DynametaError("the file cannot be edited in the encoding that it has", {
    location: { file },
    help: "save it as UTF-8, and build the sdist again",
  });
}
