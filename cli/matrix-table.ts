import { basename } from "node:path";
import type { MatrixRow } from "../backend/wheel/matrix.ts";
import { printable } from "../core/diagnostics/style.ts";

export function matrixTable(rows: readonly MatrixRow[]): string {
  const cells = [
    { target: "Target", python: "Python", result: "Result" },
    ...rows.map(({ target, python, outcome }) => ({
      target,
      python,
      result: typeof outcome === "string" ? basename(outcome) : `FAILED: ${outcome.message}`,
    })),
  ];
  const widthOf = (key: "target" | "python") => Math.max(...cells.map((row) => row[key].length));
  const lines = cells.map(({ target, python, result }) =>
    [target.padEnd(widthOf("target")), python.padEnd(widthOf("python")), result].join("  "),
  );
  return `\n${lines.map(printable).join("\n")}\n`;
}
