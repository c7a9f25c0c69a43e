/**
 * Globs as Python reads them. Libraries for JavaScript give parentheses and `!` a meaning, lose a
 * backslash in the root's path, follow links round in circles and pass over unreadable folders.
 */

import { type Dirent, readdirSync, realpathSync } from "node:fs";
import { join, parse } from "node:path";
import { LIMITS, limitError } from "../limits.ts";
import {
  isInside,
  type ProjectFiles,
  relativePosix,
  statIfExists,
  unreadable,
} from "./project-files.ts";
import { anchored, hasWildcard, translateWildcards } from "./wildcard.ts";

/** One part of a pattern: a name as it stands, a test of names, or any number of directories. */
type Step = string | RegExp | typeof ANY_DEPTH;

const ANY_DEPTH = Symbol("**");

/** Wildcards skip hidden names, and enter no link that leads out of the project. */
export function globFiles(files: ProjectFiles, patterns: readonly string[]): string[] {
  const matches = new Set<string>();
  for (const pattern of patterns) {
    const { root } = parse(pattern);
    const search = new Search(files, stepsOf(pattern.slice(root.length)));
    search.visit(files.absolute(root), 0);
    for (const match of search.matches) matches.add(relativePosix(files.root, match));
  }
  return [...matches].sort();
}

function stepsOf(pattern: string): Step[] {
  const parts = pattern.split("/");
  if (parts.length > LIMITS.nesting) throw limitError("the depth of a pattern", LIMITS.nesting);
  if (parts.at(-1) === "**") parts.push("*");
  return parts.map((part) => {
    if (part === "**") return ANY_DEPTH;
    if (!hasWildcard(part)) return part;
    return anchored((part.startsWith(".") ? "" : "(?!\\.)") + translateWildcards(part, "."));
  });
}

class Search {
  readonly matches: string[] = [];
  readonly #files: ProjectFiles;
  readonly #steps: readonly Step[];
  /** Several `**`, or links, can reach one place at one step in very many ways. */
  readonly #seen = new Set<string>();

  constructor(files: ProjectFiles, steps: readonly Step[]) {
    this.#files = files;
    this.#steps = steps;
  }

  visit(path: string, index: number): void {
    const step = this.#steps[index];
    if (step === undefined) {
      if (this.#files.exists(path)) this.matches.push(this.#files.confine(path));
    } else if (typeof step === "string") {
      if (this.#files.isDirectory(path)) this.visit(join(path, step), index + 1);
    } else if (this.#isNew(`path ${index} ${path}`) && this.#files.isDirectory(path)) {
      this.#list(this.#files.confine(path), step, index);
    }
  }

  #list(directory: string, step: Exclude<Step, string>, index: number): void {
    const isLast = index === this.#steps.length - 1;
    if (step === ANY_DEPTH) this.visit(directory, index + 1);
    for (const entry of entriesOf(directory)) {
      if (step === ANY_DEPTH ? entry.name.startsWith(".") : !step.test(entry.name)) continue;
      if (!isLast && !this.#mayEnter(directory, entry, index)) continue;
      this.visit(join(directory, entry.name), step === ANY_DEPTH ? index : index + 1);
    }
  }

  #mayEnter(directory: string, entry: Dirent, index: number): boolean {
    if (!entry.isSymbolicLink()) return entry.isDirectory();
    const parent = realpathSync.native(directory);
    const link = join(parent, entry.name);
    const target = targetOf(link);
    if (target === undefined || isInside(target, parent)) return false;
    return this.#files.encloses(target) && this.#isNew(`link ${index} ${link}`);
  }

  #isNew(key: string): boolean {
    return this.#seen.size < this.#seen.add(key).size;
  }
}

function entriesOf(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
  } catch (error) {
    throw unreadable(directory, error);
  }
}

/** The directory that a link leads to, if it leads to one. */
function targetOf(link: string): string | undefined {
  try {
    return statIfExists(link)?.isDirectory() ? realpathSync.native(link) : undefined;
  } catch {
    return undefined;
  }
}
