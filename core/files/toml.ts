import { parse, TomlError } from "smol-toml";
import { DynametaError, type Location } from "../diagnostics/diagnostic.ts";
import { LIMITS, limitError } from "../limits.ts";
import {
  indexToml,
  type KeyPath,
  type Span,
  type TomlNode,
  type TomlPosition,
} from "./toml-positions.ts";

export type { KeyPath };
export type Table = Record<string, unknown>;

export function isTable(value: unknown): value is Table {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** The value under `path`, or `undefined`. Inherited properties such as `constructor` don't count. */
export function valueAt(data: unknown, path: KeyPath): unknown {
  let value = data;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Table)[key];
  }
  return value;
}

/** Parsed TOML that can say on which line a key stands. */
export class TomlDocument {
  readonly file: string;
  readonly text: string;
  readonly data: Table;
  #positions: TomlNode | undefined;
  #lineStarts: number[] | undefined;

  constructor(text: string, file: string) {
    this.file = file;
    this.text = text;
    try {
      this.data = parse(text, { maxDepth: LIMITS.nesting, integersAsBigInt: "asNeeded" });
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const cause = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
      throw new DynametaError(`invalid TOML: ${cause}`, {
        location: { file, line: error.line, column: error.column },
        help: syntaxHelp(error, text),
      });
    }
    // The parser's limit counts brackets, but not the parts of a dotted key or a header.
    const tooDeep = pathDeeperThan(LIMITS.nesting, this.data);
    if (tooDeep !== undefined) {
      throw limitError("the nesting of TOML", LIMITS.nesting, this.locateKey(...tooDeep));
    }
  }

  get(...path: KeyPath): unknown {
    return valueAt(this.data, path);
  }

  /** The table under `path`, if there is one. Any other value there is an error. */
  table(...path: KeyPath): Table | undefined {
    const value = this.get(...path);
    if (value === undefined || isTable(value)) return value;
    throw new DynametaError(`\`${path.join(".")}\` must be a table`, {
      location: this.locate(...path),
      help: `write it as \`[${path.join(".")}]\`, with its keys below`,
    });
  }

  /** The place of the value under `path`, or of the nearest enclosing one that exists. */
  locate(...path: KeyPath): Location {
    return this.#lazyLocation(path, (position) => position.value ?? position.key);
  }

  /** Like `locate`, but points at the key. */
  locateKey(...path: KeyPath): Location {
    return this.#lazyLocation(path, (position) => position.key ?? position.value);
  }

  /** Offsets into `text` of exactly `path`. */
  position(...path: KeyPath): TomlPosition | undefined {
    this.#positions ??= indexToml(this.text);
    let node: TomlNode | undefined = this.#positions;
    for (const key of path) node = node?.children?.get(key);
    return node?.position;
  }

  /** Most locations are never shown, so the text is only scanned when a line is asked for. */
  #lazyLocation(path: KeyPath, choose: (position: TomlPosition) => Span | undefined): Location {
    const placeOf = (offset: number) => this.#placeOf(offset);
    const findSpan = (): Span | undefined => {
      for (let length = path.length; length > 0; length--) {
        const position = this.position(...path.slice(0, length));
        if (position !== undefined) return choose(position);
      }
      return undefined;
    };
    return {
      file: this.file,
      get line() {
        const span = findSpan();
        return span && placeOf(span.start).line;
      },
      get column() {
        const span = findSpan();
        return span && placeOf(span.start).column;
      },
      get length() {
        const span = findSpan();
        return span && span.end - span.start;
      },
    };
  }

  /** By bisection, as a long list may have a diagnostic for each item. */
  #placeOf(offset: number): { line: number; column: number } {
    this.#lineStarts ??= lineStartsOf(this.text);
    const starts = this.#lineStarts;
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  }
}

function lineStartsOf(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf("\n"); at !== -1; at = text.indexOf("\n", at + 1)) starts.push(at + 1);
  return starts;
}

function pathDeeperThan(depth: number, value: unknown): KeyPath | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (depth < 0) return [];
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const rest = pathDeeperThan(depth - 1, (value as Table)[key]);
    if (rest !== undefined) return [key, ...rest];
  }
  return undefined;
}

/** Text that was pasted from a page or a word processor looks right, and so needs naming. */
function syntaxHelp({ line, column }: TomlError, text: string): string {
  const character = text.split("\n", line)[line - 1]?.[column - 1] ?? "";
  if (/[\u2018-\u201f]/.test(character)) return "replace the curly quotes with straight ones";
  if (/[^\P{Zs} ]|\p{Cf}/u.test(character)) return "retype the invisible character here as a space";
  return 'correct the syntax here; text goes in quotes, as in `version = "1.0.0"`';
}
