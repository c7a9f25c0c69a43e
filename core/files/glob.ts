/**
 * Globs as Python reads them. Libraries for JavaScript give parentheses and `!` a meaning, lose a
 * backslash in the root's path, follow links round in circles and pass over unreadable folders.
 */

import { type Dirent, readdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { LIMITS, limitError } from "../limits.ts";
import { attempt, isInside, reading, statIfExists } from "./paths.ts";
import { anchored, hasWildcard, translateWildcards } from "./wildcard.ts";

/** One part of a pattern: a name as it stands, a test of names, or `**`. */
type Step = string | RegExp;

/** Where a search may go. */
interface Boundary {
  encloses(real: string): boolean;
  /** Throws if `path` leads outside. */
  confine(path: string): string;
}

const EVERYWHERE: Boundary = { encloses: () => true, confine: (path) => path };

/** A pattern for `/`-separated paths, in which `**` stands for any number of directories. */
export class Glob {
  /** The leading directories that hold no wildcard. A search starts there. */
  readonly prefix: string;
  /** The one path that matches, if there is no wildcard at all. */
  readonly path: string | undefined;
  readonly #steps: readonly Step[];
  readonly #whole: RegExp;
  readonly #skipHidden: boolean;

  /** With `skipHidden`, a wildcard does not match a leading dot. */
  constructor(pattern: string, { skipHidden = false } = {}) {
    const parts = pattern
      .split("/")
      .filter(
        (part, index, all) => !/^\.?$/.test(part) && !(part === "**" && all[index + 1] === part),
      );
    if (parts.length > LIMITS.nesting) throw limitError("the depth of a pattern", LIMITS.nesting);
    if (parts.at(-1) === "**") parts.push("*");
    const visible = skipHidden ? "(?!\\.)" : "";
    const expressionOf = (part: string, index: number): string =>
      (part.startsWith(".") ? "" : visible) + translateWildcards(part, "[^/]", index);
    const fixed = parts.findIndex((part, index) => hasWildcard(part) || index === parts.length - 1);
    this.path = hasWildcard(pattern) ? undefined : pattern;
    this.prefix = parts.slice(0, fixed).join("/");
    this.#skipHidden = skipHidden;
    this.#steps = parts
      .slice(fixed)
      .map((part) =>
        part === "**" || !hasWildcard(part) ? part : anchored(expressionOf(part, 0)),
      );
    const expressions = parts.map((part, index) =>
      part === "**" ? `(?:${visible}[^/]+/)*` : `${expressionOf(part, index)}/`,
    );
    this.#whole = anchored(expressions.join("").slice(0, -1));
  }

  matches(path: string): boolean {
    return this.#whole.test(path);
  }

  /** Whether a match may lie in `directory`, which is relative to `prefix`. */
  reaches(directory: string): boolean {
    for (const [index, name] of directory.split("/").entries()) {
      const step = this.#steps[index];
      if (step === "**") return true;
      if (!step || index === this.#steps.length - 1 || !this.#accepts(step, name)) return false;
    }
    return true;
  }

  /** The absolute paths of the files that match from `base`. Links are followed, but not in loops. */
  search(base: string, boundary = EVERYWHERE): string[] {
    const matches: string[] = [];
    // Several `**`, or links, can reach one place at one step in very many ways.
    const seen = new Set<string>();
    const isNew = (key: string): boolean => seen.size < seen.add(key).size;
    const mayEnter = (directory: string, entry: Dirent, index: number): boolean => {
      if (!entry.isSymbolicLink()) return entry.isDirectory();
      const parent = realpathSync.native(directory);
      const link = join(parent, entry.name);
      const target = attempt(() => realpathSync.native(link));
      if (target === undefined || isInside(target, parent)) return false;
      return boundary.encloses(target) && isNew(`link ${index} ${link}`);
    };
    const visit = (path: string, index: number): void => {
      const step = this.#steps[index];
      const isDirectory = statIfExists(path)?.isDirectory();
      if (step === undefined && isDirectory === false) matches.push(boundary.confine(path));
      if (step === undefined || !isDirectory || !isNew(`path ${index} ${path}`)) return;
      if (typeof step === "string") visit(step === "**" ? path : join(path, step), index + 1);
      if (typeof step === "string" && step !== "**") return;
      const isLast = index === this.#steps.length - 1;
      for (const entry of entriesOf(boundary.confine(path))) {
        if (!this.#accepts(step, entry.name)) continue;
        if (!isLast && !mayEnter(path, entry, index)) continue;
        visit(join(path, entry.name), step === "**" ? index : index + 1);
      }
    };
    visit(join(base, this.prefix), 0);
    return matches;
  }

  #accepts(step: Step, name: string): boolean {
    if (step === "**") return !this.#skipHidden || !name.startsWith(".");
    return typeof step === "string" ? step === name : step.test(name);
  }
}

function entriesOf(directory: string): Dirent[] {
  const entries = reading(directory, () => readdirSync(directory, { withFileTypes: true }));
  return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
}
