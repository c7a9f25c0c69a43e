import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Place } from "../../core/process/find.ts";
import { lockFileOf } from "./crates.ts";
import type { Draft } from "./files.ts";
import { loadedRoots } from "./targets.ts";

/** The sdist's manifests and lock files in a temporary directory, where cargo may write. */
export class Stage {
  /** Cargo runs in the tree, so that the toolchain file and the user's own settings count. */
  readonly cargoPlace: Place;
  readonly #draft: Draft;
  readonly #top: string;
  readonly #directory: string;

  constructor(draft: Draft, directory: string) {
    const { root, files, crates, context } = draft;
    this.#draft = draft;
    this.#top = files.top;
    this.#directory = directory;
    // Or else cargo would leave a note about rustc in a configured target directory.
    const environment = { ...context.environment, CARGO_CACHE_RUSTC_INFO: "0" };
    this.cargoPlace = { directory: root, environment };
    for (const crate of [...crates.built, ...crates.loaded]) {
      this.#copy(crate.file);
      for (const file of loadedRoots(crate)) this.write(file, "");
    }
    for (const { file } of crates.workspaces) this.#copy(lockFileOf(file));
  }

  /** Where a place of the tree is here. */
  pathOf(place: string): string {
    return join(this.#directory, relative(this.#top, place));
  }

  write(place: string, data: string | Uint8Array): void {
    mkdirSync(dirname(this.pathOf(place)), { recursive: true });
    writeFileSync(this.pathOf(place), data);
  }

  /** The arguments that point cargo at the copy of a workspace. */
  argumentsFor(manifest: string): string[] {
    const { plan, patches } = this.#draft;
    const given = plan.units[0]?.cargoArguments ?? [];
    const moved = patches.map(({ key, path }) => {
      const name = key.map((part) => JSON.stringify(part)).join(".");
      return `--config=${name}=${JSON.stringify(this.pathOf(path))}`;
    });
    return [
      `--manifest-path=${this.pathOf(manifest)}`,
      ...given.filter((argument) => /^(--config=|-Z)/.test(argument)),
      ...moved,
    ];
  }

  get isOffline(): boolean {
    const given = this.#draft.plan.units[0]?.cargoArguments ?? [];
    return given.includes("--offline") || given.includes("--frozen");
  }

  #copy(place: string): void {
    const content = this.#draft.files.places.get(place);
    if (content === undefined) return;
    // Not `copyFile`, which would keep a read-only mode.
    this.write(place, "data" in content ? content.data : readFileSync(content.file));
  }
}
