import { isDeepStrictEqual } from "node:util";
import { DynametaError, quote } from "../../diagnostics/diagnostic.ts";
import { isTable, type KeyPath, type Table, TomlDocument, valueAt } from "../toml.ts";
import { addition, removal, type Source, type Style } from "./placement.ts";
import { formatKey, formatOnOneLine, formatValue, withEscapedLineEnds } from "./spelling.ts";
import { applyEdits, type Edit, lineEndOf } from "./splice.ts";
import { isWithin, type Statement, statementsOf } from "./statements.ts";

const BYTE_ORDER_MARK = "\ufeff";

/**
 * Edits TOML, and keeps every byte that it need not change: comments, order, quotes, line ends, a
 * byte order mark, dotted keys and inline tables. Each edit is checked by parsing its result.
 */
export class TomlEditor {
  readonly #file: string;
  readonly #mark: string;
  #body: string;
  #document: TomlDocument;

  constructor(text: string, file: string) {
    this.#file = file;
    this.#mark = text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
    this.#body = text.slice(this.#mark.length);
    this.#document = this.#parse(this.#body);
  }

  get text(): string {
    return this.#mark + this.#body;
  }

  /** As it stands now. */
  get document(): TomlDocument {
    return this.#document;
  }

  get(...path: KeyPath): unknown {
    return this.#document.get(...path);
  }

  /** Makes the tables above `path` if need be. Of a table or a list, only what differs changes. */
  set(path: KeyPath, value: unknown, style: Style = {}): void {
    const current = this.get(...path);
    if (isSame(current, value)) return;
    if (current === undefined) {
      this.#add(path, value, style);
    } else if (isTable(current) && isTable(value)) {
      for (const key of Object.keys({ ...value, ...current })) {
        const inner = valueAt(value, [key]);
        if (inner === undefined) this.remove([...path, key]);
        else this.set([...path, key], inner, { inline: style.inline ?? true });
      }
      if (this.get(...path) === undefined) this.#add(path, value, style);
    } else if (Array.isArray(current) && Array.isArray(value) && startsWith(value, current)) {
      for (const item of value.slice(current.length)) this.append(path, item);
    } else {
      this.#replace(path, value, style);
    }
  }

  /** Adds an item to an array, written in brackets or with `[[headers]]`, or makes the array. */
  append(path: KeyPath, item: unknown): void {
    const items = this.get(...path);
    if (items === undefined) this.#add(path, [item], {});
    else if (!Array.isArray(items)) throw this.#refusal(path, "it is not an array");
    else if (isTable(item) || this.#statementAt(path)) this.#add([...path, items.length], item, {});
    else this.#replace(path, [...items, item], {});
  }

  /** Removes a key, a whole table or an array's item. Its comments stay. */
  remove(path: KeyPath): void {
    if (this.get(...path) === undefined) return;
    const isPart = (statement: Statement): boolean =>
      isWithin(path, statement.path) &&
      !(statement.holder && isWithin(path, statement.holder.path));
    let body = this.#body;
    // From the end, so that the parts before keep their offsets.
    for (const { start } of statementsOf(body).filter(isPart).reverse()) {
      const statements = statementsOf(body);
      const part = statements.find((each) => each.start === start);
      if (part !== undefined) body = this.#edited(body, removal({ text: body, statements }, part));
    }
    this.#accept(body, path, undefined);
  }

  #add(path: KeyPath, value: unknown, style: Style): void {
    let known = path.length - 1;
    while (known > 0 && this.get(...path.slice(0, known)) === undefined) known--;
    const ancestor = path.slice(0, known);
    if (typeof path[known] === "string") this.#document.table(...ancestor);
    const edits = addition(this.#source(), path, known, value, style);
    this.#accept(this.#edited(this.#body, edits), path, value);
  }

  #replace(path: KeyPath, value: unknown, style: Style): void {
    const { value: span, holder } = this.#statementAt(path) ?? {};
    if (span === undefined) {
      this.remove(path);
      this.#add(path, value, style);
      return;
    }
    const old = this.#body.slice(span.start, span.end);
    const isLiteral =
      /^'(?!'')/.test(old) && typeof value === "string" && /^[ -&(-~]*$/.test(value);
    const staysOnLine = holder !== undefined || (Array.isArray(value) && !old.includes("\n"));
    const isCrlfText = typeof value === "string" && lineEndOf(this.#body) !== "\n";
    const format = staysOnLine || isCrlfText ? formatOnOneLine : formatValue;
    const text = isLiteral ? `'${value}'` : format(value);
    this.#accept(this.#edited(this.#body, [{ ...span, text }]), path, value);
  }

  #source(): Source {
    return { text: this.#body, statements: statementsOf(this.#body) };
  }

  /** The pair or item that gives `path` its value. A header or a dotted key's table has none. */
  #statementAt(path: KeyPath): Statement | undefined {
    return statementsOf(this.#body).find(
      (each) => each.value && each.path.length === path.length && isWithin(path, each.path),
    );
  }

  #edited(body: string, edits: readonly Edit[]): string {
    const newline = lineEndOf(this.#body);
    if (newline === "\n") return applyEdits(body, edits);
    // Parsers differ on whether a CRLF inside a string is part of its value. Rust's says it is.
    const convert = (text: string): string => withEscapedLineEnds(text).replaceAll("\n", newline);
    return applyEdits(
      body,
      edits.map((edit) => ({ ...edit, text: convert(edit.text) })),
    );
  }

  /** Takes `body` if it says what the old text did, but for `value` at `path`. */
  #accept(body: string, path: KeyPath, value: unknown): void {
    const expected = withValue(this.#document.data, path, value);
    let document: TomlDocument | undefined;
    try {
      document = this.#parse(body);
    } catch (error) {
      if (!(error instanceof DynametaError)) throw error;
    }
    if (document === undefined || !isSame(document.data, pruned(expected, path, document.data))) {
      throw this.#refusal(path, "the way it is written leaves no place for the change");
    }
    this.#body = body;
    this.#document = document;
  }

  #parse(body: string): TomlDocument {
    return new TomlDocument(body.replaceAll("\r\n", "\n"), this.#file);
  }

  #refusal(path: KeyPath, cause: string): DynametaError {
    return new DynametaError(`cannot edit ${quote(formatKey(path))}: ${cause}`, {
      location: this.#document.locate(...path),
      help: "make the change by hand",
    });
  }
}

function startsWith(items: readonly unknown[], head: readonly unknown[]): boolean {
  return head.every((item, index) => isSame(item, items[index]));
}

function isSame(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && startsWith(a, b);
  if (!isTable(a) || !isTable(b)) return isDeepStrictEqual(a, b);
  const keys = [...Object.keys(a), ...Object.keys(b)];
  return [...new Set(keys)].every((key) => isSame(valueAt(a, [key]), valueAt(b, [key])));
}

/** A copy of `data` with `value` at `path`, or with nothing there. */
function withValue(data: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  if (key === undefined) return value;
  const inner = withValue(valueAt(data, [key]), rest, value);
  if (typeof key === "string") return { ...(data as Table | undefined), [key]: inner };
  const items = Array.isArray(data) ? data : [];
  return inner === undefined ? items.toSpliced(key, 1) : items.toSpliced(key, 1, inner);
}

/** A table that only its members' headers or dotted keys made is gone with the last of them. */
function pruned(expected: unknown, path: KeyPath, actual: unknown): unknown {
  const parent = path.slice(0, -1);
  const left = valueAt(expected, parent);
  const isGone = parent.length > 0 && valueAt(actual, parent) === undefined;
  if (!isGone || !(isSame(left, {}) || isSame(left, []))) return expected;
  return pruned(withValue(expected, parent, undefined), parent, actual);
}
