import { join } from "node:path";
import { DynametaError, located, quote } from "../../../core/diagnostics/diagnostic.ts";
import { Glob } from "../../../core/files/glob.ts";
import { relativePosix } from "../../../core/files/paths.ts";
import type { Selection } from "../selection.ts";

type Expand = (words: readonly string[]) => string[];

const asWritten: Expand = (patterns) => [...patterns];
const anywhere: Expand = (patterns) => patterns.map((pattern) => `**/${pattern}`);
const below: Expand = ([top, ...patterns]) => patterns.map((pattern) => `${top}/**/${pattern}`);
const whole: Expand = (tops) => (tops.length === 1 ? [`${tops[0]}/**`] : []);

const COMMANDS = new Map<string, readonly [adds: boolean, expand: Expand]>([
  ["include", [true, asWritten]],
  ["exclude", [false, asWritten]],
  ["global-include", [true, anywhere]],
  ["global-exclude", [false, anywhere]],
  ["recursive-include", [true, below]],
  ["recursive-exclude", [false, below]],
  ["graft", [true, whole]],
  ["prune", [false, whole]],
]);

/** `files`, by absolute path, after the commands of the project's MANIFEST.in, if it has one. */
export function applyManifestIn(selection: Selection, files: Iterable<string>): Set<string> {
  const { project } = selection.tree;
  const result = new Set(files);
  const file = join(project.root, "MANIFEST.in");
  if (!project.files.exists(file)) return result;
  for (const { line, words } of commandLines(project.files.readText(file))) {
    located({ file, line }, () => runCommand(selection, words, result));
  }
  return result;
}

function runCommand(
  selection: Selection,
  [name = "", ...words]: readonly string[],
  files: Set<string>,
): void {
  const { root } = selection.tree.project;
  const [adds, expand] = COMMANDS.get(name) ?? [];
  const patterns = expand?.(words) ?? [];
  if (patterns.length === 0) {
    throw new DynametaError(`cannot read the command ${quote([name, ...words].join(" "))}`, {
      help: `write one of ${[...COMMANDS.keys()].join(", ")}, and then its arguments`,
    });
  }
  for (const glob of patterns.map((pattern) => new Glob(pattern))) {
    if (adds) {
      for (const file of selection.glob(root, glob)) files.add(file);
    } else {
      for (const file of files) if (glob.matches(relativePosix(root, file))) files.delete(file);
    }
  }
}

/** `#` starts a comment unless it is escaped, and a final backslash joins the next line. */
function* commandLines(text: string): Generator<{ line: number; words: string[] }> {
  let pending = "";
  for (const [index, raw] of `${text}\n`.split("\n").entries()) {
    if (raw.trimStart().startsWith("#")) continue;
    pending += raw
      .replace(/(?<!\\)#.*/, "")
      .replaceAll("\\#", "#")
      .trim();
    if (pending.endsWith("\\")) {
      pending = `${pending.slice(0, -1)} `;
    } else if (pending !== "") {
      yield { line: index + 1, words: pending.trim().split(/\s+/) };
      pending = "";
    }
  }
}
