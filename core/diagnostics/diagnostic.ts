/** A place in a file. Lines and columns count from 1. */
export interface Location {
  /** An absolute path. */
  readonly file: string;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  /** How many characters to underline. */
  readonly length?: number | undefined;
}

export interface DiagnosticDetails {
  readonly location?: Location | undefined;
  /** Further facts, one an item. */
  readonly notes?: readonly string[] | undefined;
  /** What the user can do about it. */
  readonly help?: string | undefined;
  /** Only the project's own code or backend could give the value. */
  readonly needsRunning?: boolean | undefined;
}

export interface Diagnostic extends DiagnosticDetails {
  readonly severity: "error" | "warning";
  /** The cause: lower case, with no full stop. */
  readonly message: string;
}

export type Warn = (message: string, details?: DiagnosticDetails) => void;

/** A fault in the project or its build, as opposed to a bug of ours. */
export class DynametaError extends Error implements Diagnostic {
  override readonly name: string = "DynametaError";
  readonly severity = "error";
  readonly location: Location | undefined;
  readonly notes: readonly string[];
  readonly help: string | undefined;
  readonly needsRunning: boolean | undefined;

  constructor(message: string, details: DiagnosticDetails = {}) {
    super(message);
    this.location = details.location;
    this.notes = details.notes ?? [];
    this.help = details.help;
    this.needsRunning = details.needsRunning;
  }
}

/** Runs `action`, and places a `DynametaError` that has no line of its own at `location`. */
export function located<T>(location: Location | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw location ? withLocation(error, location) : error;
  }
}

export function withLocation(error: unknown, location: Location): unknown {
  if (!(error instanceof DynametaError) || error.location !== undefined) return error;
  return new DynametaError(error.message, { ...error, location });
}

export function withNotes(error: DynametaError, notes: readonly string[]): DynametaError {
  return new DynametaError(error.message, { ...error, notes: [...error.notes, ...notes] });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Users' text inside a message: in backticks, on one line, and of bounded length. */
export function quote(text: string): string {
  const shown = text.length > 120 ? `${text.slice(0, 117)}...` : text;
  return `\`${shown.replace(/[^ -~]/gu, escapeInvisible)}\``;
}

function escapeInvisible(character: string): string {
  if (!/[\p{Cc}\p{Cf}\u2028\u2029]/u.test(character)) return character;
  if (character < " ") return JSON.stringify(character).slice(1, -1);
  return `\\u${character.codePointAt(0)?.toString(16).padStart(4, "0")}`;
}
