import type { Location } from "../../core/diagnostics/diagnostic.ts";
import type { KeyPath, Table, TomlDocument } from "../../core/files/toml.ts";

/** Another tool's settings, which an override may add to. */
export interface ForeignTable {
  readonly name: string;
  readonly table: Table;
  locate(path: KeyPath): Location;
  locateKey(path: KeyPath): Location;
}

export function toolTable(pyproject: TomlDocument, tool: string): ForeignTable {
  return {
    name: `[tool.${tool}]`,
    table: pyproject.table("tool", tool) ?? {},
    locate: (path) => pyproject.locate("tool", tool, ...path),
    locateKey: (path) => pyproject.locateKey("tool", tool, ...path),
  };
}
