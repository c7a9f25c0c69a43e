import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  ancestorsOf,
  isInside,
  reading,
  relativePosix,
  statIfExists,
} from "../../core/files/paths.ts";
import type { Checkouts, GitFiles } from "./git-files.ts";
import { PatternList } from "./patterns.ts";

/** Judges a real, absolute path whose parent is not ignored. */
export type IsIgnored = (path: string, isDirectory: boolean) => boolean;

/**
 * Git itself says what is ignored wherever it can: only it knows the user's own rules, and which
 * files are tracked in spite of a rule. Elsewhere we read the `.gitignore` files.
 */
export class IgnoreRules {
  readonly #checkouts: Checkouts;
  readonly #heedsExportIgnore: boolean;
  readonly #files = new RuleFiles(".gitignore");

  constructor(checkouts: Checkouts, { heedsExportIgnore }: { heedsExportIgnore: boolean }) {
    this.#checkouts = checkouts;
    this.#heedsExportIgnore = heedsExportIgnore;
  }

  /** The rules below `directory`. It was asked for by name, so it is not itself ignored. */
  ignoredBelow(directory: string): IsIgnored {
    const { home } = this.#checkouts;
    const git = this.#checkouts.filesAt(directory);
    const isVisible = git?.isVisible(directory);
    const top =
      (git === undefined || isVisible !== false) && isInside(home, directory) ? home : directory;
    const byFiles: IsIgnored = (path, isDirectory) =>
      this.#files.verdict(top, path, isDirectory) === true;
    if (git === undefined || !isVisible) return byFiles;
    return (path, isDirectory) => {
      const verdict = git.isVisible(path);
      if (verdict === undefined) return byFiles(path, isDirectory);
      return !verdict || this.#isExportIgnored(git, path);
    };
  }

  /** Whether the `.gitignore` files hide `file` or a directory above it, where there is no git. */
  isIgnoredByFiles(file: string): boolean {
    const { home } = this.#checkouts;
    return ancestorsOf(file)
      .filter((path) => path !== home && isInside(home, path))
      .some((path) => this.#files.verdict(home, path, path !== file));
  }

  /** Rules that ignore all that git does not track, or `undefined` outside a repository. */
  untrackedBelow(directory: string): IsIgnored | undefined {
    const git = this.#checkouts.filesAt(directory);
    return git && ((path) => !git.tracked.has(path) || this.#isExportIgnored(git, path));
  }

  #isExportIgnored(git: GitFiles, path: string): boolean {
    return this.#heedsExportIgnore && git.isExportIgnored(path);
  }
}

/** The files of one name, in `.gitignore`'s syntax, that directories may have. */
export class RuleFiles {
  /** Those that have been read. */
  readonly found: string[] = [];
  readonly #name: string;
  readonly #rules = new Map<string, PatternList | undefined>();

  constructor(name: string) {
    this.#name = name;
  }

  /** What the nearest file at or below `top` says of `path`: `false` if it brings it back. */
  verdict(top: string, path: string, isDirectory: boolean): boolean | undefined {
    for (let directory = dirname(path); ; directory = dirname(directory)) {
      const verdict = this.#rulesIn(directory)?.match(relativePosix(directory, path), isDirectory);
      if (verdict !== undefined || directory.length <= top.length) return verdict;
    }
  }

  #rulesIn(directory: string): PatternList | undefined {
    if (!this.#rules.has(directory)) {
      const file = join(directory, this.#name);
      this.#rules.set(directory, statIfExists(file)?.isFile() ? this.#read(file) : undefined);
    }
    return this.#rules.get(directory);
  }

  /** Git reads bytes, so a comment in another encoding is no fault. */
  #read(file: string): PatternList {
    this.found.push(file);
    const text = new TextDecoder().decode(reading(file, () => readFileSync(file)));
    return new PatternList(text.split(/\r?\n/));
  }
}
