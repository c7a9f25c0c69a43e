import { DynametaError, type Warn } from "../../core/diagnostics/diagnostic.ts";
import { isTable, type KeyPath, TomlDocument } from "../../core/files/toml.ts";
import {
  applyEdits,
  type Edit,
  endOfLine,
  insertion,
  lineEndOf,
} from "../../core/files/toml-edit/splice.ts";
import type { Plan } from "./edit.ts";

const OURS = ["tool", "dynameta"];
const SETUPTOOLS_RUST = ["tool", "setuptools-rust"];
const OVERRIDES = [...OURS, "overrides"];

/** Each of setuptools-rust's tables needs a key of its own. */
export function planForSetuptools(text: string, file: string): Plan {
  const document = new TomlDocument(text, file);
  const tables = extensionTables(document, SETUPTOOLS_RUST);
  return {
    extensions: tables.length,
    edits: tables.flatMap((path) => setOptional(document, path)),
  };
}

/** One key serves the whole project, unless an extension says otherwise. */
export function planForDynameta(text: string, file: string): Plan {
  const document = new TomlDocument(text, file);
  document.table(...OURS);
  const explicit = [OURS, SETUPTOOLS_RUST, ...tablesIn(document, OVERRIDES)]
    .flatMap((parent) => extensionTables(document, parent))
    .filter((path) => document.get(...path, "optional") !== undefined);
  const edits = [OURS, ...explicit].flatMap((path) => setOptional(document, path));
  return { extensions: 1, edits };
}

/** An override is a decision for one situation, such as a user who insists on Rust, so it stays. */
export function warnOfStrictOverrides(document: TomlDocument, warn: Warn): void {
  for (const path of tablesIn(document, OVERRIDES)) {
    if (document.get(...path, "optional") !== false) continue;
    warn("where this override applies, the extensions are still required", {
      location: document.locate(...path, "optional"),
    });
  }
}

function extensionTables(document: TomlDocument, parent: KeyPath): KeyPath[] {
  return ["ext-modules", "bins"].flatMap((list) => tablesIn(document, [...parent, list]));
}

function tablesIn(document: TomlDocument, path: KeyPath): KeyPath[] {
  const items = document.get(...path) ?? [];
  if (Array.isArray(items) && items.every(isTable)) return items.map((_, at) => [...path, at]);
  throw new DynametaError(`\`${path.join(".")}\` must be an array of tables`, {
    location: document.locate(...path),
    help: `write each as \`[[${path.join(".")}]]\``,
  });
}

function setOptional(document: TomlDocument, table: KeyPath): Edit[] {
  const current = document.get(...table, "optional");
  if (current === true) return [];
  const span = document.position(...table, "optional")?.value;
  if (span !== undefined) return [{ ...span, text: "true" }];
  const edit = table === OURS ? addToOurTable(document) : addKey(document, table, "optional");
  if (current === undefined && edit !== undefined) return [edit];
  throw new DynametaError("`optional = true` cannot be set in this table", {
    location: document.locate(...table, "optional"),
    help: "set it by hand, and build the sdist again",
  });
}

/** The table may have a header, be inline, be made of dotted keys, or not be there. */
function addToOurTable(document: TomlDocument): Edit | undefined {
  const { text, file } = document;
  const newline = lineEndOf(text);
  const gap = text.endsWith("\n") ? newline : newline + newline;
  const firstKey = document.position("tool")?.key?.start ?? 0;
  const candidates = [
    addKey(document, OURS, "optional"),
    insertion(text.length, `${gap}[tool.dynameta]${newline}optional = true${newline}`),
    addKey(document, ["tool"], "dynameta.optional"),
    insertion(firstKey, `tool.dynameta.optional = true${newline}`),
  ];
  return candidates.find((edit) => {
    try {
      return edit && new TomlDocument(applyEdits(text, [edit]), file).get(...OURS, "optional");
    } catch (error) {
      if (error instanceof DynametaError) return false;
      throw error;
    }
  });
}

/** Adds `key = true` at the start of an inline table, or below a header. */
function addKey(document: TomlDocument, table: KeyPath, key: string): Edit | undefined {
  const { text } = document;
  const { key: header, value } = document.position(...table) ?? {};
  if (value !== undefined) {
    const isEmpty = Object.keys(document.table(...table) ?? {}).length === 0;
    return insertion(value.start + 1, ` ${key} = true${isEmpty ? " " : ","}`);
  }
  if (header === undefined || text[header.start] !== "[") return undefined;
  return insertion(endOfLine(text, header.end), `${lineEndOf(text)}${key} = true`);
}
