/** Which of cargo's configuration is the project's, and so goes into its sdist. */

import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { Glob } from "../../core/files/glob.ts";
import {
  ancestorsOf,
  attempt,
  isInside,
  relativePosix,
  statIfExists,
} from "../../core/files/paths.ts";
import { isTable, type KeyPath, valueAt } from "../../core/files/toml.ts";
import type { Place } from "../../core/process/find.ts";
import {
  type ConfigLayer,
  cargoHome,
  pathsInConfig,
  readCargoConfig,
  userHome,
} from "../cargo/config.ts";
import type { BuildPlan } from "../config/build-plan.ts";
import type { BuildContext } from "../request.ts";
import type { Selection } from "../tree/selection.ts";
import { pathsInFlags } from "./flag-paths.ts";

/** Tables that make no difference to what is built. */
const INERT =
  /^(alias|cache|cargo-new|credential-alias|doc|future-incompat-report|http|install|net|registry|term)$/;

export interface CarriedConfig {
  /** Each configuration file, and the keys that its copy must do without. */
  readonly layers: Map<string, KeyPath[]>;
  /** What these name: linker scripts, vendored crates and the like. */
  readonly files: string[];
  /** The manifests of the crates that they put in place of others. */
  readonly manifests: string[];
  readonly patches: { key: KeyPath; path: string }[];
}

export function carriedConfig(
  selection: Selection,
  plan: BuildPlan,
  { environment }: BuildContext,
): CarriedConfig {
  const finder = new Finder(selection, plan, {
    directory: selection.tree.project.root,
    environment,
  });
  const given = (plan.settings.values.config ?? []).map((value) => `--config=${value}`);
  finder.take(readCargoConfig(finder.place, given));
  // Cargo runs in the project's directory, but uniffi's generator is run in the crate's.
  for (const { product, crate } of plan.units) {
    if (product.kind !== "library" || product.bindings !== "uniffi") continue;
    finder.take(readCargoConfig({ directory: dirname(crate.manifest), environment }));
  }
  return finder.found;
}

class Finder {
  readonly found: CarriedConfig = { layers: new Map(), files: [], manifests: [], patches: [] };
  readonly place: Place;
  readonly #selection: Selection;
  readonly #plan: BuildPlan;

  constructor(selection: Selection, plan: BuildPlan, place: Place) {
    this.#selection = selection;
    this.#plan = plan;
    this.place = place;
  }

  /** An included layer comes after the one that includes it. */
  take(config: readonly ConfigLayer[]): void {
    for (const layer of config) {
      if (this.found.layers.has(layer.file) || !this.#belongs(layer)) continue;
      if (layer.file !== "") this.found.layers.set(layer.file, []);
      for (const { key, path } of pathsInConfig(layer, this.place)) this.#follow(layer, key, path);
      this.#followFlags(layer);
    }
    for (const layer of config) {
      if (this.found.layers.has(layer.file)) this.#dropLostIncludes(layer);
    }
  }

  #belongs({ file, data, origin, includedBy }: ConfigLayer): boolean {
    const { tree } = this.#selection;
    if (file === "") return true;
    if (includedBy && !this.found.layers.has(includedBy)) return false;
    if (this.#selection.isExcluded(file)) return false;
    if (includedBy) return tree.isConfined(file) && tree.statusOf(file) !== "ignored";
    if (origin === "argument") {
      if (tree.isConfined(file)) return true;
      return this.#leaveOut(file, "it is outside the repository", "move it into the repository");
    }
    if (Object.keys(data).every((key) => INERT.test(key))) return false;
    if (dirname(file) === join(userHome(this.place), ".cargo")) return false;
    return this.#isProjects(file, data.patch !== undefined);
  }

  /** Git tells the project's settings from the user's own. Without it, their place must. */
  #isProjects(file: string, hasPatches: boolean): boolean {
    const { tree } = this.#selection;
    const { root, sdistRoot, pyproject } = tree.project;
    const directory = dirname(dirname(file));
    if (sdistRoot !== undefined) return isInside(sdistRoot, file);
    const status = tree.statusOf(file);
    if (status !== "tracked" && dirname(file) === cargoHome(this.place)) return false;
    if (status === "ignored") {
      const reason = "git does not track it, yet its `[patch]` chooses the crates that are built";
      return hasPatches && this.#leaveOut(file, reason, "move the `[patch]` to Cargo.toml");
    }
    if (!tree.isConfined(file)) {
      return this.#leaveOut(file, "it leads outside the project", "put a copy in its place");
    }
    if (status === undefined) {
      const places = this.#plan.units.map(({ crate }) => crate.workspaceRoot);
      if (isInside(commonAncestor([root, ...places]), directory)) return true;
      const help = "if the build needs it, name it in `include`";
      const isNamed = this.#selection.includedFiles().includes(file);
      return isNamed || this.#leaveOut(file, "without git, it may not be the project's", help);
    }
    // As for `cargo package`, a crate's files count before they are committed.
    const isInCrate = this.#plan.tree.manifests.some((path) => dirname(path) === directory);
    if (status === "tracked" || isInCrate || tree.statusOf(pyproject.file) !== "tracked")
      return true;
    const help = "commit it; or, if these are settings of your own, have git ignore it";
    return this.#leaveOut(file, "git does not track it", help);
  }

  #follow(layer: ConfigLayer, key: KeyPath, path: string): void {
    const { tree } = this.#selection;
    const [table, name] = key;
    if (table === "http" || /-(dir|basedir)$/.test(table === "build" ? String(name) : "")) return;
    const isCrate = table === "patch" || table === "paths";
    const isRelative = !isAbsolute(String(valueAt(layer.data, key)));
    // A program at an absolute path is the machine's, like one on PATH.
    if (statIfExists(path) === undefined || !(isRelative || isCrate)) return;
    if (table === "env" && isInside(path, layer.file || this.place.directory)) return;

    const isOwn = !isCrate && table !== "source" && tree.statusOf(path) === "ignored";
    if (!isRelative || isOwn || !tree.isConfined(path)) {
      if (isCrate)
        this.found.layers.get(layer.file)?.push(table === "patch" ? key.slice(0, -1) : key);
      tree.warn(
        `the sdist lacks ${this.#shown(path)}, which cargo's ${quote(key.join("."))} names`,
        {
          location: { file: layer.file || tree.project.pyproject.file },
          help: "commit it to this repository, and name it by a relative path",
        },
      );
    } else if (isCrate) {
      this.found.manifests.push(
        ...new Glob(table === "patch" ? "Cargo.toml" : "**/Cargo.toml").search(path),
      );
      if (table === "patch") this.found.patches.push({ key, path });
    } else {
      for (const file of this.#filesAt(path, table === "source")) this.found.files.push(file);
    }
  }

  #followFlags(layer: ConfigLayer): void {
    for (const start of new Set(this.#plan.units.map(({ crate }) => crate.workspaceRoot))) {
      for (const { key, path, isDirectory } of pathsInFlags(layer.data)) {
        const place = resolve(start, path);
        // `-L .` is no reason to publish the whole tree.
        if (isInside(place, start)) continue;
        if (attempt(() => statIfExists(place))?.isDirectory() !== isDirectory) continue;
        this.#follow(layer, key, place);
      }
    }
  }

  /** Cargo checks every file of a vendored crate, so none of them is clutter. */
  #filesAt(path: string, isVendored: boolean): string[] {
    if (!statIfExists(path)?.isDirectory()) return [path];
    if (!isVendored) return this.#selection.walk(path);
    return new Glob("**").search(path).map((file) => this.#selection.tree.confine(file));
  }

  /** Cargo stops at an `include` that is missing, unless it is optional. */
  #dropLostIncludes({ file, data }: ConfigLayer): void {
    for (const [index, item] of (Array.isArray(data.include) ? data.include : []).entries()) {
      const written = String(isTable(item) ? item.path : item);
      const path = resolve(dirname(file), written);
      const isCarried = this.found.layers.has(path) && !isAbsolute(written);
      if (isCarried || valueAt(item, ["optional"]) === true) continue;
      this.found.layers.get(file)?.push(["include", index]);
      this.#selection.tree.warn(
        `the sdist lacks ${this.#shown(path)}, which ${basename(file)} includes`,
        {
          location: { file },
          help: "commit it to this repository; or, if it is your own, include it with `optional = true`",
        },
      );
    }
  }

  #leaveOut(file: string, reason: string, help: string): false {
    const message = `cargo's configuration ${this.#shown(file)} is left out of the sdist: ${reason}`;
    this.#selection.tree.warn(message, { location: { file }, help });
    return false;
  }

  #shown(path: string): string {
    return quote(relativePosix(this.place.directory, path));
  }
}

function commonAncestor([first = "", ...rest]: readonly string[]): string {
  const holdsAll = (directory: string) => rest.every((path) => isInside(directory, path));
  return ancestorsOf(first).find(holdsAll) ?? first;
}
