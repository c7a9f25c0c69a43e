import ignore, { type Ignore } from "ignore";

/** Lines in gitignore's syntax, which cargo and maturin use too. Paths are relative, with `/`. */
export class PatternList {
  readonly #files: Ignore;
  readonly #directories: Ignore;

  constructor(lines: readonly string[]) {
    // The library lets a matching parent decide, where each of our callers has a rule of its own.
    // So a last line clears every parent, and a directory is asked about as if it were a file.
    const compile = (rules: readonly string[]): Ignore =>
      ignore({ ignorecase: false, allowRelativePaths: true }).add([...rules, "!*/"]);
    this.#files = compile(lines);
    this.#directories = compile(lines.map((line) => line.replace(/(?<=[^!])\/ *$/, "")));
  }

  /** What the last line that matches this very path says: `false` if it starts with `!`. */
  match(path: string, isDirectory: boolean): boolean | undefined {
    const { ignored, unignored } = (isDirectory ? this.#directories : this.#files).test(path);
    return ignored || unignored ? ignored : undefined;
  }

  /** The verdict on the path, or else on the nearest of its parents that has one. */
  matchWithParents(path: string, isDirectory: boolean): boolean {
    const verdict = this.match(path, isDirectory);
    const slash = path.lastIndexOf("/");
    return verdict ?? (slash > 0 && this.matchWithParents(path.slice(0, slash), true));
  }
}
