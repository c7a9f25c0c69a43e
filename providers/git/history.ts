import type { Repository } from "./repository.ts";

export interface Commit {
  readonly id: string;
  readonly date: Date;
  readonly parents: readonly string[];
  readonly tags: readonly string[];
}

/** The newest `count` commits that lead to HEAD, HEAD first. Empty before the first commit. */
export async function readCommits(repository: Repository, count: number): Promise<Commit[]> {
  const output = await repository.run([
    ...["log", `--max-count=${count}`, "--format=%H%x00%ct%x00%P%x00%D", "--encoding=UTF-8"],
    ...["--no-show-signature", "--no-color", "--decorate=short", "--decorate-refs=refs/tags/"],
    ...["--ignore-missing", "HEAD", "--"],
  ]);
  return output
    .split("\n")
    .slice(0, -1)
    .map((line) => {
      const [id = "", seconds = "", parents = "", names = ""] = line.split("\0");
      return {
        id,
        date: new Date(Number(seconds) * 1000),
        parents: parents === "" ? [] : parents.split(" "),
        tags: names.split(", ").flatMap((name) => (name.startsWith("tag: ") ? name.slice(5) : [])),
      };
    });
}

/** The recent part of a history, and what can be known from it. */
export class History {
  readonly #commits = new Map<string, Commit>();
  readonly #children = new Map<string, string[]>();
  /** Commits with parents that we have not seen. */
  readonly #edge: readonly string[];

  constructor(commits: readonly Commit[], shallow: ReadonlySet<string>) {
    for (const commit of commits) {
      this.#commits.set(commit.id, commit);
      for (const parent of commit.parents) {
        const siblings = this.#children.get(parent) ?? [];
        siblings.push(commit.id);
        this.#children.set(parent, siblings);
      }
    }
    this.#edge = commits
      .filter(({ id, parents }) => shallow.has(id) || parents.some((p) => !this.#commits.has(p)))
      .map(({ id }) => id);
  }

  get isComplete(): boolean {
    return this.#edge.length === 0;
  }

  /** The commits that pass `test` and are no ancestor of another that does, newest first. */
  latest(test: (commit: Commit) => boolean): Commit[] {
    const passed: Commit[] = [];
    walk([...this.#commits.keys()].slice(0, 1), (id) => {
      const commit = this.#commits.get(id);
      if (commit === undefined || !test(commit)) return commit?.parents ?? [];
      passed.push(commit);
      return [];
    });
    const older = this.#ancestry(passed.flatMap(({ parents }) => parents));
    return passed
      .filter(({ id }) => !older.has(id))
      .sort((a, b) => b.date.getTime() - a.date.getTime());
  }

  /**
   * How many commits HEAD has that `base` has not, or `undefined` if unseen commits may change
   * that. They cannot if each one counted descends from the whole edge: then none of them hides
   * more commits, and none is an ancestor of `base` by a path that we have not seen.
   */
  distanceFrom(base: Commit): number | undefined {
    const contained = this.#ancestry([base.id]);
    const counted = [...this.#commits.keys()].filter((id) => !contained.has(id));
    const childrenOf = (id: string): readonly string[] => this.#children.get(id) ?? [];
    const isCertain = this.#edge.every((edge) => {
      const descendants = walk(childrenOf(edge), childrenOf);
      return counted.every((id) => descendants.has(id));
    });
    return isCertain ? counted.length : undefined;
  }

  #ancestry(ids: readonly string[]): Set<string> {
    return walk(ids, (id) => this.#commits.get(id)?.parents ?? []);
  }
}

/** `start`, and all that `next` leads to from there. */
function walk(start: readonly string[], next: (id: string) => readonly string[]): Set<string> {
  const reached = new Set(start);
  for (const id of reached) {
    for (const neighbour of next(id)) reached.add(neighbour);
  }
  return reached;
}
