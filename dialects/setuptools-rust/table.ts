import { join } from "node:path";
import type { TomlDocument } from "../../core/files/toml.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { type ForeignTable, toolTable } from "../shared/foreign-table.ts";

/** Where code, and no comment, speaks of setuptools-rust's extensions. */
export const EXTENSION_MENTION = /^[^#\n]*\b(rust_extensions|RustExtension|RustBin)\b/m;

const OWN_DECLARATIONS = ["ext-modules", "bins", "module-name", "bindings"];

/** What the project tells setuptools-rust, in pyproject.toml or else in setup.py. */
export async function setuptoolsRustTable(
  opened: OpenedProject,
): Promise<ForeignTable | undefined> {
  const { root, files, pyproject } = opened;
  if (pyproject.get("tool", "setuptools-rust") !== undefined) {
    return toolTable(pyproject, "setuptools-rust");
  }
  if (!leavesRustToSetupPy(pyproject) || !files.exists("setup.py")) return undefined;
  const text = files.readText("setup.py", "python");
  if (!EXTENSION_MENTION.test(text)) return undefined;
  return (await import("./setup-py.ts")).setupPyExtensions(text, join(root, "setup.py"));
}

export function leavesRustToSetupPy(pyproject: TomlDocument): boolean {
  const paths = [
    ["maturin"],
    ["setuptools-rust"],
    ...OWN_DECLARATIONS.map((key) => ["dynameta", key]),
  ];
  return paths.every((path) => pyproject.get("tool", ...path) === undefined);
}
