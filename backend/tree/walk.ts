import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import type { Glob } from "../../core/files/glob.ts";
import { attempt, isInside, reading, relativePosix, statIfExists } from "../../core/files/paths.ts";
import { LIMITS, limitError } from "../../core/limits.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { findWorkspaceRoot } from "../../providers/cargo/workspace.ts";
import { type BuildContext, warnerOf } from "../request.ts";
import { holdsClutter, isBuildOf, isClutter, isDistribution, isExtensionOf } from "./clutter.ts";
import { IgnoreRules, type IsIgnored } from "./ignore-rules.ts";
import type { TreePlan } from "./plan.ts";

/** The filters get paths that are relative to the start of the walk, with `/`. */
export interface Walk {
  /** What is left out besides clutter. Default: `ignored`. */
  readonly skip?: "ignored" | "untracked" | "nothing" | undefined;
  readonly enter?: ((directory: string) => boolean) | undefined;
  readonly keep?: ((file: string) => boolean) | undefined;
}

interface Place {
  /** Absolute, with symlinks as they are and resolved. */
  readonly path: string;
  readonly real: string;
  readonly relative: string;
  readonly parent: Place | undefined;
}

/** Finds the tree's files: regular ones only, inside the boundary, and never clutter. */
export class ProjectTree {
  readonly project: OpenedProject;
  readonly warn: Warn;
  readonly #rules: IgnoreRules;
  readonly #modules: ReadonlySet<string>;
  readonly #outputDirectories: readonly string[];
  readonly #targetDirectories: readonly string[];
  readonly #furtherRoots: string[] = [];
  readonly #warned = new Set<string>();
  #visits = 0;

  constructor(project: OpenedProject, plan: TreePlan, request: BuildContext) {
    const { root } = project;
    const { environment } = request;
    this.project = project;
    const warn = warnerOf(request);
    this.warn = (message, details) => {
      if (!this.#warned.has(message)) warn(message, details);
      this.#warned.add(message);
    };
    const workspace = plan.manifests[0] && findWorkspaceRoot(dirname(plan.manifests[0]));
    const home = workspace && isInside(workspace, root) ? workspace : root;
    this.#rules = new IgnoreRules(home, environment, this.warn);
    this.#modules = new Set(plan.extensionModules.map((name) => name.replace(/.*\./, "")));
    this.#outputDirectories = [realPath(resolve(request.outputDirectory)), join(root, "dist")];
    this.#targetDirectories = [plan.targetDirectory, environment.CARGO_TARGET_DIR].flatMap(
      (path) => (path ? [realPath(resolve(root, path))] : []),
    );
  }

  /** Widens the boundary by a directory outside it that the settings name, as a path dependency. */
  admit(directory: string): void {
    if (!isInside(this.project.root, directory)) this.#furtherRoots.push(realPath(directory));
  }

  /** `path`, which must not lead outside the boundary. */
  confine(path: string): string {
    const real = realPath(path);
    if (this.#furtherRoots.some((root) => isInside(root, real))) return path;
    return this.project.files.confine(path);
  }

  /** Whether `path` stays inside the boundary. */
  isConfined(path: string): boolean {
    return attempt(() => this.confine(path)) !== undefined;
  }

  /** Whether git tracks the project, so that `skip: "untracked"` has a meaning. */
  isTracked(directory: string): boolean {
    return this.#rules.untrackedBelow(realPath(directory)) !== undefined;
  }

  tracksFile(file: string): boolean {
    const directory = realPath(dirname(file));
    return (
      this.#rules.untrackedBelow(directory)?.(join(directory, basename(file)), false) === false
    );
  }

  /** The absolute paths of the files below `directory`, which may be missing. */
  walk(directory: string, walk: Walk = {}): string[] {
    if (!statIfExists(directory)?.isDirectory()) return [];
    const real = realPath(this.confine(directory));
    const found: string[] = [];
    this.#visits = 0;
    this.#visit({ path: directory, real, relative: "", parent: undefined }, undefined, walk, found);
    return found;
  }

  /** The files that match from `base`, ignored or not. One that is named outright may be clutter. */
  glob(base: string, glob: Glob, keep: (file: string) => boolean = () => true): string[] {
    if (glob.path !== undefined) {
      const file = resolve(base, glob.path);
      return statIfExists(file)?.isFile() && keep(file) ? [this.confine(file)] : [];
    }
    const start = resolve(base, glob.prefix);
    const prefix = glob.prefix === "" ? "" : `${glob.prefix}/`;
    return this.walk(start, {
      skip: "nothing",
      enter: (directory) => glob.reaches(directory),
      keep: (file) => glob.matches(prefix + file) && keep(join(start, file)),
    });
  }

  /** Without `inherited` rules, they are looked up afresh. */
  #visit(place: Place, inherited: IsIgnored | undefined, walk: Walk, found: string[]): void {
    const children = reading(place.path, () => readdirSync(place.real, { withFileTypes: true }));
    const names = new Set(children.map((child) => child.name));
    if (place.parent && holdsClutter(basename(place.path), names)) return;
    this.#visits += children.length;
    if (this.#visits > LIMITS.archiveMembers) {
      throw limitError("the number of source files", LIMITS.archiveMembers);
    }
    const isIgnored = inherited && !names.has(".git") ? inherited : this.#rulesBelow(place, walk);
    const isOutput = this.#outputDirectories.includes(place.real);
    const isStale = walk.skip === "nothing" ? isExtensionOf : isBuildOf;
    for (const child of children) {
      const { name } = child;
      if (isClutter(name, names) || isStale(name, this.#modules)) continue;
      if (isOutput && isDistribution(name)) continue;
      const real = place.real + sep + name;
      if (isIgnored(real, child.isDirectory())) continue;
      const relative = place.parent ? `${place.relative}/${name}` : name;
      const next = { path: place.path + sep + name, real, relative, parent: place };
      this.#take(child, next, isIgnored, walk, found);
    }
  }

  #take(child: Dirent, place: Place, isIgnored: IsIgnored, walk: Walk, found: string[]): void {
    if (child.isFile()) {
      if (walk.keep?.(place.relative) !== false) found.push(place.path);
    } else if (child.isDirectory()) {
      if (this.#mayEnter(place, walk)) this.#visit(place, isIgnored, walk, found);
    } else if (child.isSymbolicLink()) {
      this.#follow(place, walk, found);
    }
  }

  #mayEnter(place: Place, walk: Walk): boolean {
    return !this.#targetDirectories.includes(place.real) && walk.enter?.(place.relative) !== false;
  }

  /** An archive holds no links, so it gets a copy of what the link leads to. */
  #follow(link: Place, walk: Walk, found: string[]): void {
    const isKept = walk.keep?.(link.relative) !== false;
    const leaveOut = (reason: string): void => {
      const shown = quote(relativePosix(this.project.root, link.path));
      this.warn(`the symlink ${shown} is left out: ${reason}`, {
        help: "correct it, or exclude it",
      });
    };
    const stats = attempt(() => statSync(link.path));
    if (stats === undefined && isKept) leaveOut("it leads nowhere");
    if (stats?.isFile() && isKept) found.push(this.confine(link.path));
    if (!stats?.isDirectory()) return;
    const place = { ...link, real: realPath(link.path) };
    if (!this.#mayEnter(place, walk)) return;
    const names = new Set(attempt(() => readdirSync(place.real)));
    if (holdsClutter(basename(place.path), names)) return;
    if (isLoop(place)) {
      leaveOut("it leads to a directory that holds it");
    } else if (!isKept && !this.isConfined(link.path)) {
      leaveOut("it leads outside the project");
    } else {
      this.confine(link.path);
      // Git tracks the link, and with it all that is behind it.
      const behind: Walk = walk.skip === "untracked" ? { ...walk, skip: "ignored" } : walk;
      this.#visit(place, undefined, behind, found);
    }
  }

  #rulesBelow({ real }: Place, { skip = "ignored" }: Walk): IsIgnored {
    // Whatever an sdist holds was chosen when it was made, perhaps in spite of a rule.
    if (skip === "nothing" || this.project.sdistRoot !== undefined) return () => false;
    if (skip === "ignored") return this.#rules.ignoredBelow(real);
    return this.#rules.untrackedBelow(real) ?? (() => true);
  }
}

function isLoop({ real, parent }: Place): boolean {
  for (let above = parent; above !== undefined; above = above.parent) {
    if (isInside(real, above.real)) return true;
  }
  return false;
}

/** A path that does not exist stands for itself. */
function realPath(path: string): string {
  return attempt(() => realpathSync.native(path)) ?? path;
}
