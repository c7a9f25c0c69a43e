import { isAbsolute, join, posix, resolve, sep } from "node:path";
import { DynametaError, located, quote } from "../../core/diagnostics/diagnostic.ts";
import { Glob } from "../../core/files/glob.ts";
import { relativePosix, statIfExists } from "../../core/files/paths.ts";
import { PatternList } from "./patterns.ts";
import type { FilePattern, Format, TreePlan } from "./plan.ts";
import { submoduleLists } from "./submodules.ts";
import { type ProjectTree, type Walk, wants } from "./walk.ts";

/** The tree's files for one kind of archive, by the rules of maturin's `include` and `exclude`. */
export class Selection {
  readonly tree: ProjectTree;
  readonly #plan: TreePlan;
  readonly #format: Format;
  readonly #exclude: PatternList | undefined;
  readonly #checkedDirectories = new Set<string>();

  constructor(tree: ProjectTree, plan: TreePlan, format: Format) {
    this.tree = tree;
    this.#plan = plan;
    this.#format = format;
    const lines = this.#forFormat(plan.exclude).map(({ pattern }) => pattern);
    this.#exclude = lines.length > 0 ? new PatternList(lines) : undefined;
    tree.admit(plan.pythonRoot);
  }

  /** `ProjectTree.walk`, less the excluded files. */
  walk(directory: string, walk: Walk = {}): string[] {
    const keep = (file: string): boolean =>
      walk.keep?.(file) !== false && !this.isExcluded(join(directory, file));
    const isWanted = (below: string): boolean =>
      wants(walk, below) && !this.isExcluded(join(directory, below, "*"));
    return this.tree.walk(directory, this.#exclude ? { ...walk, keep, wants: isWanted } : walk);
  }

  /** `ProjectTree.glob`, less the excluded files. */
  glob(base: string, glob: Glob): string[] {
    return this.tree.glob(base, glob, (file) => this.isExcluded(file));
  }

  packageFiles(): string[] {
    return this.#plan.packages.flatMap((path) => {
      if (!statIfExists(path)?.isFile()) return this.walk(path, { withIgnoreFiles: true });
      return this.isExcluded(path) ? [] : [this.tree.confine(path)];
    });
  }

  /** setuptools finds no package in a submodule that is not checked out, and so never looks there. */
  async warnOfUnfoundPackages(): Promise<void> {
    const layout = this.#plan.setuptools;
    if (layout === undefined || submoduleLists(layout.root).length === 0) return;
    const { packageDirectory } = await import("./setuptools/layout.ts");
    for (const name of layout.packages.filter((each) => !each.includes("."))) {
      this.walk(packageDirectory(layout, name), { keep: () => false, wants: () => true });
    }
  }

  /** A data directory is often filled by a script, so ignore rules don't apply to it. */
  dataFiles(): string[] {
    const { data } = this.#plan;
    return data === undefined ? [] : this.walk(data, { skip: "nothing" });
  }

  includedFiles(): string[] {
    return this.#forFormat(this.#plan.include).flatMap((item) =>
      item.location ? located(item.location, () => this.#expand(item)) : this.#expand(item),
    );
  }

  /** Where a file lands in a wheel, by maturin's rule. */
  wheelPath(file: string): string {
    const prefix = this.#plan.pythonRoot + sep;
    if (file.startsWith(prefix)) return file.slice(prefix.length).replaceAll(sep, "/");
    // A file above the project keeps its path from the directory that holds both.
    return relativePosix(this.tree.project.root, file).replace(/^(\.\.\/)+/, "");
  }

  /** A pattern may name a file by its place in the project, or by its place in the wheel. */
  isExcluded(file: string): boolean {
    if (this.#exclude === undefined) return false;
    const path = relativePosix(this.tree.project.root, file);
    const paths = this.#format === "wheel" ? [path, this.wheelPath(file)] : [path];
    if (paths.some((candidate) => this.#exclude?.match(candidate, false))) return true;
    this.#warnIfDirectoryMatches(posix.dirname(path));
    return false;
  }

  /** In maturin such a pattern does nothing, and projects that have one may need those files. */
  #warnIfDirectoryMatches(directory: string): void {
    if (/(^|\/)\.\.?$/.test(directory) || this.#checkedDirectories.has(directory)) return;
    this.#checkedDirectories.add(directory);
    this.#warnIfDirectoryMatches(posix.dirname(directory));
    if (!this.#exclude?.match(directory, true)) return;
    // Where `!` brought a file back, the pattern for its directory did its work.
    if (this.#exclude.match(`${directory}/*`, false)) return;
    this.tree.warn(`\`exclude\` matches the directory ${quote(directory)}, but not its files`, {
      location: this.#forFormat(this.#plan.exclude).find(({ pattern }) =>
        new PatternList([pattern]).match(directory, true),
      )?.location,
      help: `to leave them out, write ${quote(`${directory}/**`)}`,
    });
  }

  #expand({ pattern, location }: FilePattern): string[] {
    if (isAbsolute(pattern)) {
      throw new DynametaError(`the pattern ${quote(pattern)} leads outside the project`, {
        help: "write it relative to pyproject.toml or to `python-source`",
      });
    }
    const { root, sdistRoot } = this.tree.project;
    const glob = new Glob(pattern);
    this.tree.confine(resolve(root, glob.prefix));
    for (const base of new Set([root, this.#plan.pythonRoot])) {
      let hasMatch = false;
      const files = this.tree.glob(base, glob, (file) => {
        // An empty directory is asked about by the name `*`.
        hasMatch ||= !file.endsWith(`${sep}*`);
        return this.isExcluded(file);
      });
      if (hasMatch) return files;
    }
    // Whoever installs from an sdist can do nothing about it.
    if (sdistRoot === undefined) {
      const isDirectory = statIfExists(join(root, pattern))?.isDirectory();
      this.tree.warn(`the \`include\` pattern ${quote(pattern)} matches no file`, {
        location,
        help: isDirectory
          ? `for a directory's files, write ${quote(posix.join(pattern, "**/*"))}`
          : "correct it, or remove it",
      });
    }
    return [];
  }

  #forFormat(patterns: readonly FilePattern[]): FilePattern[] {
    return patterns.filter(({ formats }) => formats.includes(this.#format));
  }
}
