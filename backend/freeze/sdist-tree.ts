import { resolve } from "node:path";
import { relativePosix } from "../../core/files/paths.ts";
import type { Entry } from "../archive/entry.ts";
import { readExactly } from "../edit/changes.ts";

/** An sdist's entries, to be looked up and replaced by their paths from its top. */
export class SdistTree {
  /** The directory of the project's tree that the top stands for. */
  readonly top: string;
  readonly #entries: Map<string, Entry>;

  constructor(top: string, entries: readonly Entry[]) {
    this.top = top;
    this.#entries = new Map(entries.map((entry) => [entry.path, entry]));
  }

  get entries(): Entry[] {
    return [...this.#entries.values()];
  }

  /** The path in the sdist of an absolute one. */
  pathOf(file: string): string {
    return relativePosix(this.top, file) || ".";
  }

  fileOf(path: string): string {
    return resolve(this.top, path);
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
