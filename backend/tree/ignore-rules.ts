import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Warn } from "../../core/diagnostics/diagnostic.ts";
import { isInside, reading, relativePosix, statIfExists } from "../../core/files/paths.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";
import { type GitFiles, GitUnavailableError, listGitFiles } from "./git-files.ts";
import { PatternList } from "./patterns.ts";

/** Judges a real, absolute path whose parent is not ignored. */
export type IsIgnored = (path: string, isDirectory: boolean) => boolean;

/**
 * Git itself says what is ignored wherever it can: only it knows the user's own rules, and which
 * files are tracked in spite of a rule. Elsewhere we read the `.gitignore` files.
 */
export class IgnoreRules {
  readonly #home: string;
  readonly #environment: Environment;
  readonly #warn: Warn;
  readonly #listings = new Map<string, GitFiles | GitUnavailableError>();
  readonly #ruleFiles = new Map<string, PatternList | undefined>();

  /** `home` is the project's directory, or its workspace's if that is above it. */
  constructor(home: string, environment: Environment, warn: Warn) {
    this.#home = home;
    this.#environment = environment;
    this.#warn = warn;
  }

  /** The rules below `directory`. It was asked for by name, so it is not itself ignored. */
  ignoredBelow(directory: string): IsIgnored {
    const git = this.#askGit(directory);
    if (git?.visible.has(directory)) return (path) => !git.visible.has(path);
    const top = git === undefined && isInside(this.#home, directory) ? this.#home : directory;
    return (path, isDirectory) => this.#isIgnoredByFiles(top, path, isDirectory);
  }

  /** Rules that ignore all that git does not track, or `undefined` outside a repository. */
  untrackedBelow(directory: string): IsIgnored | undefined {
    const git = this.#askGit(directory);
    return git && ((path) => !git.tracked.has(path));
  }

  /** A repository above the project that tracks none of its files is somebody else's. */
  #askGit(directory: string): GitFiles | undefined {
    const workTree = findWorkTree(directory);
    if (workTree === undefined) return undefined;
    const scope = isInside(this.#home, directory) ? this.#home : directory;
    const isOwn = isInside(scope, workTree);
    const listing = this.#list(workTree, isOwn ? workTree : scope);
    if (listing instanceof GitUnavailableError) return undefined;
    return isOwn || listing.tracked.has(scope) ? listing : undefined;
  }

  #list(workTree: string, directory: string): GitFiles | GitUnavailableError {
    let listing = this.#listings.get(directory);
    if (listing !== undefined) return listing;
    try {
      listing = listGitFiles(workTree, directory, this.#environment);
    } catch (error) {
      if (!(error instanceof GitUnavailableError)) throw error;
      const notes = [...error.notes, "only the `.gitignore` files decide what is left out"];
      this.#warn(error.message, { notes, help: error.help });
      listing = error;
    }
    this.#listings.set(directory, listing);
    return listing;
  }

  #isIgnoredByFiles(top: string, path: string, isDirectory: boolean): boolean {
    for (let directory = dirname(path); ; directory = dirname(directory)) {
      const verdict = this.#rulesIn(directory)?.match(relativePosix(directory, path), isDirectory);
      if (verdict !== undefined) return verdict;
      if (directory.length <= top.length) return false;
    }
  }

  #rulesIn(directory: string): PatternList | undefined {
    if (!this.#ruleFiles.has(directory)) {
      const file = join(directory, ".gitignore");
      this.#ruleFiles.set(directory, statIfExists(file)?.isFile() ? readRules(file) : undefined);
    }
    return this.#ruleFiles.get(directory);
  }
}

/** Git reads bytes, so a comment in another encoding is no fault. */
function readRules(file: string): PatternList {
  const text = new TextDecoder().decode(reading(file, () => readFileSync(file)));
  return new PatternList(text.split(/\r?\n/));
}
