import { join, posix, resolve } from "node:path";
import { isInside, relativePosix } from "../../core/files/paths.ts";
import type { Entry } from "../archive/entry.ts";
import { readExactly } from "../edit/changes.ts";

/** An sdist's entries, to be looked up and replaced by their paths from its top. */
export class SdistTree {
  /** The directory that the top stands for: a made-up one, if the tree lies a level further down. */
  readonly top: string;
  readonly #tree: string;
  readonly #nest: string;
  readonly #entries: Map<string, Entry>;

  /** The directory `tree` is at the path `nest` in the sdist. */
  constructor(entries: readonly Entry[], tree: string, nest: string) {
    this.top = nest === "." ? tree : join(tree, ".top-of-sdist");
    this.#tree = tree;
    this.#nest = nest;
    this.#entries = new Map(entries.map((entry) => [entry.path, entry]));
  }

  get entries(): Entry[] {
    return [...this.#entries.values()];
  }

  /** The path in the sdist of an absolute one. */
  pathOf(file: string): string {
    if (isInside(this.top, file)) return relativePosix(this.top, file) || ".";
    return posix.join(this.#nest, relativePosix(this.#tree, file));
  }

  fileOf(path: string): string {
    const isNested = path.startsWith(`${this.#nest}/`);
    return isNested
      ? resolve(this.#tree, posix.relative(this.#nest, path))
      : resolve(this.top, path);
  }

  get(path: string): Entry | undefined {
    return this.#entries.get(path);
  }

  hasDirectory(path: string): boolean {
    return this.entries.some((entry) => entry.path.startsWith(`${path}/`));
  }

  text(path: string): string | undefined {
    const content = this.#entries.get(path)?.content;
    if (content === undefined) return undefined;
    return "file" in content ? readExactly(content.file) : Buffer.from(content.data).toString();
  }

  put(entry: Entry): void {
    this.#entries.set(entry.path, entry);
  }

  delete(path: string): void {
    this.#entries.delete(path);
  }
}
