import { dirname, sep } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import type { Entry } from "../archive/entry.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import type { BuildContext } from "../request.ts";
import type { Crates } from "./crates.ts";

/** An sdist in the making, as far as cargo has a say in it. */
export interface Draft {
  readonly root: string;
  readonly files: SdistFiles;
  readonly crates: Crates;
  /** The places of the cargo configuration that the sdist carries, and its `[patch]` paths. */
  readonly configFiles: readonly string[];
  readonly patches: readonly { readonly key: readonly unknown[]; readonly path: string }[];
  readonly plan: BuildPlan;
  readonly context: BuildContext;
}

/** What an sdist holds, before it has a top. Each place is the absolute path in the tree. */
export class SdistFiles {
  readonly places = new Map<string, Entry["content"]>();
  /** Places that a setting, a manifest or Rust code names, and that must keep their content. */
  readonly named = new Set<string>();
  readonly #root: string;
  readonly #detours: string[] = [];

  constructor(root: string) {
    this.#root = root;
  }

  add(file: string): void {
    this.places.set(file, { file });
  }

  /** Whether the tree's own file is here, and not a stand-in. */
  holds(file: string): boolean {
    return "file" in (this.places.get(file) ?? {});
  }

  addNamed(place: string, file = place): void {
    this.places.set(place, { file });
    this.named.add(place);
  }

  /** A path such as `../../crates/a` in `crates/b` needs a directory above all of the files. */
  passThrough(directory: string): void {
    this.#detours.push(withSeparator(directory));
  }

  /** The common ancestor of the project's directory and all places. */
  get top(): string {
    let top = this.#root;
    let prefix = withSeparator(top);
    for (const place of [...this.places.keys(), ...this.#detours]) {
      while (!place.startsWith(prefix)) {
        if (dirname(top) === top) {
          throw new DynametaError(`\`${place}\` is on another drive than the project`, {
            help: "keep all that the project needs on one drive",
          });
        }
        top = dirname(top);
        prefix = withSeparator(top);
      }
    }
    return top;
  }
}

export function withSeparator(directory: string): string {
  return directory.endsWith(sep) ? directory : directory + sep;
}
