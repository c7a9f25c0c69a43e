import { parse, TomlError } from "smol-toml";
import { DynametaError, type Location } from "../diagnostics/diagnostic.ts";
import { LIMITS } from "../limits.ts";
import { lineAt } from "./decode.ts";
import { indexToml, type KeyPath, type Span, type TomlPosition } from "./toml-positions.ts";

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
  #positions: Map<string, TomlPosition> | undefined;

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
    return this.#positions.get(JSON.stringify(path));
  }

  /** Most locations are never shown, so the text is only scanned when a line is asked for. */
  #lazyLocation(path: KeyPath, choose: (position: TomlPosition) => Span | undefined): Location {
    const text = this.text;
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
        return span && lineAt(text, span.start);
      },
      get column() {
        const span = findSpan();
        return span && span.start - text.slice(0, span.start).lastIndexOf("\n");
      },
      get length() {
        const span = findSpan();
        return span && span.end - span.start;
      },
    };
  }
}

/** Text that was pasted from a page or a word processor looks right, and so needs naming. */
function syntaxHelp({ line, column }: TomlError, text: string): string {
  const character = text.split("\n", line)[line - 1]?.[column - 1] ?? "";
  if (/[\u2018-\u201f]/.test(character)) return "replace the curly quotes with straight ones";
  if (/[^\P{Zs} ]|\p{Cf}/u.test(character)) return "retype the invisible character here as a space";
  return 'correct the syntax here; text goes in quotes, as in `version = "1.0.0"`';
}
