import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, posix, resolve, sep } from "node:path";
import { quote, type Warn } from "../../core/diagnostics/diagnostic.ts";
import type { Glob } from "../../core/files/glob.ts";
import { attempt, isInside, reading, relativePosix, statIfExists } from "../../core/files/paths.ts";
import { LIMITS, limitError } from "../../core/limits.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { findWorkspaceRoot } from "../../providers/cargo/workspace.ts";
import type { Entry } from "../archive/entry.ts";
import { type BuildContext, warnerOf } from "../request.ts";
import {
  holdsClutter,
  isBuildOf,
  isClutter,
  isCredentials,
  isDistribution,
  isExtensionOf,
} from "./clutter.ts";
import { Checkouts } from "./git-files.ts";
import { IgnoreRules, type IsIgnored, RuleFiles } from "./ignore-rules.ts";
import type { TreePlan } from "./plan.ts";
import { emptySubmoduleAt } from "./submodules.ts";

/** The filters get paths that are relative to the start of the walk, with `/`. */
export interface Walk {
  /** What is left out besides clutter. Default: `ignored`. */
  readonly skip?: "ignored" | "untracked" | "nothing" | undefined;
  readonly enter?: ((directory: string) => boolean) | undefined;
  readonly keep?: ((file: string) => boolean) | undefined;
  /** Whether files would be taken from a directory that is empty. Default: as `keep` says of `*`. */
  readonly wants?: ((directory: string) => boolean) | undefined;
  /** `.ignore` files count, and outrank git. */
  readonly withIgnoreFiles?: boolean | undefined;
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
  readonly ignoreFiles = new RuleFiles(".ignore");
  readonly #checkouts: Checkouts;
  readonly #rules: IgnoreRules;
  readonly #pythonRoot: string;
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
    this.#checkouts = new Checkouts(home, environment, this.warn);
    const heedsExportIgnore = plan.setuptools?.hasTrackedSources === true;
    this.#rules = new IgnoreRules(this.#checkouts, { heedsExportIgnore });
    this.#pythonRoot = plan.pythonRoot;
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

  /** How git regards `file`, if it tracks the project. */
  statusOf(file: string): "tracked" | "untracked" | "ignored" | undefined {
    if (this.project.sdistRoot !== undefined || !this.isTracked(this.project.root))
      return undefined;
    const directory = realPath(dirname(file));
    // Git would not answer for a directory in which it tracks nothing.
    const git = this.#checkouts.filesAt(directory) ?? this.#checkouts.filesAt(dirname(directory));
    const real = join(directory, basename(file));
    if (git?.tracked.has(real)) return "tracked";
    return git?.isVisible(real) ? "untracked" : "ignored";
  }

  /** Whether `file` may be somebody's own: an ignored one, or a hidden one that git does not track. */
  isPrivate(file: string): boolean {
    if (this.project.sdistRoot !== undefined) return false;
    const status = this.statusOf(file);
    if (status !== "tracked" && basename(file).startsWith(".")) return true;
    return status === undefined ? this.#rules.isIgnoredByFiles(file) : status === "ignored";
  }

  /** `entries`, with the executable bits of git's index if the file system has none. */
  withModes(entries: Entry[]): Entry[] {
    if (this.project.sdistRoot !== undefined || !this.#checkouts.lacksModes()) return entries;
    return entries.map((entry) => {
      if (entry.executable !== undefined || !("file" in entry.content)) return entry;
      const real = realPath(entry.content.file);
      return { ...entry, executable: this.#checkouts.filesAt(dirname(real))?.isExecutable(real) };
    });
  }

  /** If `path` is missing or empty because a submodule is not checked out. */
  warnOfEmptySubmodule(path: string): void {
    const submodule = emptySubmoduleAt(path, this.#checkouts);
    if (submodule === undefined) return;
    const shown = quote(relativePosix(this.project.root, submodule));
    this.warn(`the git submodule ${shown} is not checked out, so its files are missing`, {
      help: "run `git submodule update --init --recursive`, or exclude it",
    });
  }

  /** The absolute paths of the files below `directory`, which may be missing. */
  walk(directory: string, walk: Walk = {}): string[] {
    if (!statIfExists(directory)?.isDirectory()) {
      if (wants(walk, "")) this.warnOfEmptySubmodule(directory);
      return [];
    }
    const real = realPath(this.confine(directory));
    const found: string[] = [];
    this.#visits = 0;
    this.#visit({ path: directory, real, relative: "", parent: undefined }, undefined, walk, found);
    return found;
  }

  /** The files that match from `base`, ignored or not. One that is named outright may be clutter. */
  glob(base: string, glob: Glob, isExcluded: (file: string) => boolean = () => false): string[] {
    if (glob.path !== undefined) {
      const file = resolve(base, glob.path);
      if (statIfExists(file) === undefined) this.warnOfEmptySubmodule(file);
      return statIfExists(file)?.isFile() && !isExcluded(file) ? [this.confine(file)] : [];
    }
    const start = resolve(base, glob.prefix);
    const prefix = glob.prefix === "" ? "" : `${glob.prefix}/`;
    return this.walk(start, {
      skip: "nothing",
      enter: (directory) => glob.reaches(directory),
      keep: (file) => glob.matches(prefix + file) && !isExcluded(join(start, file)),
      wants: (directory) => !isExcluded(join(start, directory, "*")),
    });
  }

  /** Without `inherited` rules, they are looked up afresh. */
  #visit(place: Place, inherited: IsIgnored | undefined, walk: Walk, found: string[]): void {
    const children = reading(place.path, () => readdirSync(place.real, { withFileTypes: true }));
    const names = new Set(children.map((child) => child.name));
    if (place.parent && holdsClutter(basename(place.path), names)) return;
    if (names.size === 0 && wants(walk, place.relative)) this.warnOfEmptySubmodule(place.path);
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
      if ((isOutput && isDistribution(name)) || isCredentials(name, place.path)) continue;
      const real = place.real + sep + name;
      const path = place.path + sep + name;
      const verdict = walk.withIgnoreFiles ? this.#ignoreFilesOn(path, child) : undefined;
      const isGitIgnored = isIgnored(real, child.isDirectory());
      if (verdict ?? isGitIgnored) continue;
      const relative = place.parent ? `${place.relative}/${name}` : name;
      // Below a directory that `.ignore` brought back, git's rules would still hide everything.
      const rules = isGitIgnored ? undefined : isIgnored;
      this.#take(child, { path, real, relative, parent: place }, rules, walk, found);
    }
  }

  #ignoreFilesOn(path: string, child: Dirent): boolean | undefined {
    const { root } = this.project;
    const top = path.startsWith(root + sep) ? root : this.#pythonRoot;
    return this.ignoreFiles.verdict(top, path, child.isDirectory());
  }

  #take(
    child: Dirent,
    place: Place,
    rules: IsIgnored | undefined,
    walk: Walk,
    found: string[],
  ): void {
    if (child.isFile()) {
      if (walk.keep?.(place.relative) !== false) found.push(place.path);
    } else if (child.isDirectory()) {
      if (this.#mayEnter(place, walk)) this.#visit(place, rules, walk, found);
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

export function wants(walk: Walk, directory: string): boolean {
  return walk.wants?.(directory) ?? walk.keep?.(posix.join(directory, "*")) ?? true;
}

function isLoop({ real, parent }: Place): boolean {
  for (let above = parent; above !== undefined; above = above.parent) {
    if (isInside(real, above.real)) return true;
  }
  return false;
}

/** A path that does not exist stands for itself. */
function realPath(path: string): string {
  return (existsSync(path) && attempt(() => realpathSync.native(path))) || path;
}
