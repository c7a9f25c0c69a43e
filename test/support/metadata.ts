import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { tool } from "./python.ts";

/** For each pair of `published` and `ours`, the fields that differ, with `spelling` set if that is all. */
export function compareMetadata(pairs) {
  const script = join(import.meta.dirname, "compare_metadata.py");
  const input = JSON.stringify(pairs);
  return JSON.parse(execFileSync(tool("python"), ["-X", "utf8", script], { input }).toString());
}
