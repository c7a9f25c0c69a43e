import { mapAll } from "../diagnostics/collect.ts";
import {
  DynametaError,
  type Location,
  located,
  quote,
  type Warn,
} from "../diagnostics/diagnostic.ts";
import { suggest } from "../diagnostics/suggest.ts";
import { isTable, type KeyPath, type Table } from "../files/toml.ts";
import { LINE_BREAK } from "../standards/lines.ts";

/** A raw value together with its name and place, so that each check can say where it fails. */
export class RawValue {
  readonly value: unknown;
  readonly #path: KeyPath;
  readonly #locate: (path: KeyPath) => Location;
  readonly #warn: Warn;

  constructor(value: unknown, path: KeyPath, locate: (path: KeyPath) => Location, warn: Warn) {
    this.value = value;
    this.#path = path;
    this.#locate = locate;
    this.#warn = warn;
  }

  get name(): string {
    return quote(this.#path.filter((key) => typeof key === "string").join("."));
  }

  get location(): Location {
    return this.#locate(this.#path);
  }

  /** Another value at the same place, such as its key. */
  holding(value: unknown): RawValue {
    return new RawValue(value, this.#path, this.#locate, this.#warn);
  }

  child(key: string | number): RawValue {
    const value = Object.hasOwn(this.value as object, key) ? (this.value as Table)[key] : undefined;
    return new RawValue(value, [...this.#path, key], this.#locate, this.#warn);
  }

  error(message: string, help?: string): DynametaError {
    return new DynametaError(message, { location: this.location, help });
  }

  warn(message: string, help?: string): void {
    this.#warn(message, { location: this.location, help });
  }

  wrongType(expected: string, example: string): DynametaError {
    const what = typeof this.#path.at(-1) === "number" ? `an item of ${this.name}` : this.name;
    return this.error(
      `${what} must be ${expected}, not ${describe(this.value)}`,
      `write it like ${example}`,
    );
  }

  text(): string {
    if (typeof this.value !== "string") throw this.wrongType("a string", '"text", in quotes');
    return this.value;
  }

  /** Trimmed text that is safe as the value of a header. */
  line(): string {
    const text = this.text().trim();
    if (LINE_BREAK.test(text) || !text.isWellFormed()) {
      throw this.error(
        `${this.name} holds a line break or a control character: ${quote(text)}`,
        "keep it to one line of plain text",
      );
    }
    return text;
  }

  /** Runs a parser of some standard on the text, and places its errors here. */
  parse<Result>(parser: (text: string) => Result): Result {
    const text = this.line();
    return located(this.location, () => parser(text));
  }

  list<Result>(readItem: (item: RawValue) => Result): Result[] {
    if (!Array.isArray(this.value)) throw this.wrongType("a list", '["one", "two"]');
    return mapAll(this.value, (_, index) => readItem(this.child(index)));
  }

  /** `readEntry` gives each entry's final key and its value. Keys that collide are an error. */
  table<Result>(
    readEntry: (key: string, entry: RawValue) => [string, Result],
  ): Record<string, Result> {
    if (!isTable(this.value)) throw this.wrongType("a table", "{ key = ... }");
    const spellings = new Map<string, string>();
    const entries = mapAll(Object.keys(this.value), (key) => {
      const raw = this.child(key);
      const entry = readEntry(raw.holding(key).line(), raw);
      const earlier = spellings.get(entry[0]);
      if (earlier !== undefined) {
        const message = `${quote(earlier)} and ${quote(key)} are the same key of ${this.name}`;
        throw raw.error(message, "merge the two, or rename one");
      }
      spellings.set(entry[0], key);
      return entry;
    });
    return Object.fromEntries(entries);
  }

  /** Warns of each key of this table that is not `known`. */
  expectKeys(known: readonly string[]): void {
    for (const key of Object.keys(this.value as Table)) {
      if (known.includes(key)) continue;
      const help = suggest(key, known) ?? "remove it";
      this.child(key).warn(`unknown key ${quote(key)} in ${this.name} is ignored`, help);
    }
  }
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (isTable(value)) return "a table";
  if (value === null || value === undefined) return "nothing";
  if (value instanceof Date) return "a date";
  if (typeof value === "bigint") return "a number";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}
