import type { Interpreter } from "../request.ts";
import type { Abi } from "./abi.ts";

export interface WheelTags {
  /** For the file name: `python-abi-platform`, each a sorted, dotted set. */
  readonly compressed: string;
  /** For WHEEL: every combination. */
  readonly expanded: readonly string[];
}

export function wheelTags(abi: Abi, platforms: readonly string[]): WheelTags {
  const [python, abis] = pythonTags(abi);
  const sorted = [...new Set(platforms)].sort();
  return {
    compressed: `${python}-${abis.join(".")}-${sorted.join(".")}`,
    expanded: abis.flatMap((name) => sorted.map((platform) => `${python}-${name}-${platform}`)),
  };
}

function pythonTags(abi: Abi): [python: string, abis: string[]] {
  switch (abi.kind) {
    case "none":
      return ["py3", ["none"]];
    case "abi3":
      return [`cp3${abi.minor}`, ["abi3"]];
    case "abi3t":
      // `abi3t` alone would install on free-threaded builds only.
      return [`cp3${abi.minor}`, ["abi3", "abi3t"]];
    case "specific":
      return specificTags(abi.interpreter);
  }
}

function specificTags(interpreter: Interpreter): [string, string[]] {
  const { implementation, version, abiFlags, extensionSuffix } = interpreter;
  const digits = `${version[0]}${version[1]}`;
  if (implementation === "cpython") return [`cp${digits}`, [`cp${digits}${abiFlags}`]];
  // Other implementations name their ABI in the suffix, ahead of the platform.
  const parts = extensionSuffix.split(".").slice(1, -1).join("_").split("-");
  const length = { pypy: 2, graalpy: 3 }[implementation] ?? parts.length;
  const name = implementation === "pypy" ? "pp" : implementation;
  return [`${name}${digits}`, [parts.slice(0, length).join("_") || "none"]];
}
