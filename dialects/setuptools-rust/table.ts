import type { OpenedProject } from "../../core/resolve/opened.ts";
import { lineAt, type TomlDocument } from "../../core/sdk.ts";
import { openedSetuptools } from "../setuptools/project.ts";
import { type ForeignTable, toolTable } from "../shared/foreign-table.ts";

/** Where code, and no comment, speaks of setuptools-rust's extensions. */
const EXTENSION_MENTION = /^[^#\n]*\b(RustExtension|RustBin)\b/m;

const OWN_DECLARATIONS = ["ext-modules", "bins", "module-name", "bindings"];

/** What the project tells setuptools-rust, in pyproject.toml or else in setup.py. */
export async function setuptoolsRustTable(
  opened: OpenedProject,
): Promise<ForeignTable | undefined> {
  const { pyproject } = opened;
  if (pyproject.get("tool", "setuptools-rust") !== undefined) {
    return toolTable(pyproject, "setuptools-rust");
  }
  if (!leavesRustToSetupPy(pyproject)) return undefined;
  const project = openedSetuptools(opened);
  const text = await project.script();
  const mention = /^[^#\n]*\brust_extensions\b/m.exec(text) ?? EXTENSION_MENTION.exec(text);
  if (mention === null) return undefined;
  const location = { file: opened.files.absolute("setup.py"), line: lineAt(text, mention.index) };
  return (await import("./setup-py.ts")).setupPyExtensions(await project.setupCall(), location);
}

export function leavesRustToSetupPy(pyproject: TomlDocument): boolean {
  const paths = [
    ["maturin"],
    ["setuptools-rust"],
    ...OWN_DECLARATIONS.map((key) => ["dynameta", key]),
  ];
  return paths.every((path) => pyproject.get("tool", ...path) === undefined);
}
