import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { DynametaError } from "../../core/diagnostics/diagnostic.ts";
import { lastLines, runProgram } from "../../core/process/run.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { cargoProgram } from "../cargo/config.ts";
import { lockFileOf } from "./crates.ts";
import type { Draft } from "./files.ts";
import { loadedRoots } from "./targets.ts";

/** Cargo ran, but did not give what the sdist needs. */
export class CargoFailure extends DynametaError {}

/** The sdist's manifests and lock files in a temporary directory, where cargo may write. */
export class Stage {
  readonly #draft: Draft;
  readonly #top: string;
  readonly #directory: string;

  constructor(draft: Draft, directory: string) {
    const { files, crates } = draft;
    this.#draft = draft;
    this.#top = files.top;
    this.#directory = directory;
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

  /**
   * Runs a command on the copy of a workspace, and gives its output. Cargo starts in the tree, so
   * that the toolchain file and the user's own settings count.
   */
  async cargo(manifest: string, [command, ...args]: readonly string[]): Promise<string> {
    const { root, context } = this.#draft;
    const env: Environment = {
      ...context.environment,
      // Or else cargo would leave a note about rustc in a configured target directory.
      CARGO_CACHE_RUSTC_INFO: "0",
      // A quiet `cargo vendor` prints no configuration.
      CARGO_TERM_QUIET: "false",
    };
    const words = [String(command), ...args, ...this.#argumentsFor(manifest)];
    const help = "install Rust from https://rustup.rs, and make sure that cargo is on PATH";
    const program = cargoProgram({ directory: root, environment: env });
    const result = await runProgram(program, words, { cwd: root, env, help });
    if (result.status === 0) return result.stdout;
    throw new CargoFailure(`\`cargo ${command}\` failed`, {
      location: { file: manifest },
      notes: lastLines(result.stderr.replaceAll(this.#directory, this.#top)),
      help: "make `cargo fetch` work in the project's directory",
    });
  }

  #argumentsFor(manifest: string): string[] {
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
