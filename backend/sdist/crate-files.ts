import { basename, dirname, isAbsolute, join } from "node:path";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { isFile, isInside, relativePosix, statIfExists } from "../../core/files/paths.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import type { Manifests } from "../cargo/manifests.ts";
import { textsOf } from "../config/crate.ts";
import { PatternList } from "../tree/patterns.ts";
import type { Selection } from "../tree/selection.ts";
import type { Walk } from "../tree/walk.ts";
import type { SdistFiles } from "./files.ts";
import { type RustInput, rustInputs } from "./rust-modules.ts";
import { compiledRoots, declaredRoots } from "./targets.ts";
import { highestOn } from "./written-paths.ts";

const DEFAULT_READMES = ["README.md", "README.txt", "README"];

/** Cargo drops every hidden file where git does not vouch for it. These hold no secrets. */
const HARMLESS_HIDDEN = /(^|\/)(\.gitignore|\.cargo|\.cargo\/config(\.toml)?)$/;

/** The files that `cargo package --list` gives, by absolute path and where they really are. */
export function crateFiles(
  selection: Selection,
  manifests: Manifests,
  manifest: TomlDocument,
): string[] {
  if (manifest.get("package") === undefined) return [];
  const directory = dirname(manifest.file);
  const include = textsOf(manifests.packageValue(manifest, "include"));
  const exclude = textsOf(manifests.packageValue(manifest, "exclude"));
  const { tree } = selection;
  const withHidden = tree.isTracked(directory);
  const rules = include.length > 0 ? includeRules(include) : excludeRules(exclude, withHidden);
  const walk = (start: string, { enter, ...rest }: Walk): string[] =>
    selection.walk(start, {
      ...rest,
      enter: (path) => enter?.(path) !== false && !isOtherProject(join(start, path)),
    });
  // Cargo would drop a target outside the crate. What a macro reads may lie beside its root file.
  const outside = compiledRoots(manifest)
    .map((root) => dirname(root))
    .filter((start) => !isInside(directory, start) && !isInside(start, directory));
  return [
    ...walk(directory, rules),
    ...outside.flatMap((start) => walk(start, excludeRules([], withHidden))),
    ...describingFiles(manifests, manifest).filter((file) => {
      if (selection.isExcluded(file)) return false;
      if (tree.isConfined(file)) return true;
      tree.warn(`\`${file}\` is left out: it is outside the project`, {
        location: { file: manifest.file },
        help: "keep a crate's readme and licence inside its workspace or the git work tree",
      });
      return false;
    }),
  ];
}

/** What rustc reads goes in wherever it lies, and whatever cargo or git would leave out. */
export function addRustInputs(
  files: SdistFiles,
  selection: Selection,
  manifest: TomlDocument,
): void {
  const { tree } = selection;
  const directory = dirname(manifest.file);
  // An example or a test inside the crate goes in by cargo's rules.
  const outside = declaredRoots(manifest).filter(
    (file) => !isInside(directory, file) && tree.isConfined(file) && !selection.isExcluded(file),
  );
  for (const file of outside) files.addNamed(file);
  for (const input of rustInputs(directory, [...compiledRoots(manifest), ...outside])) {
    if (!mayPack(input, files, selection)) continue;
    files.addNamed(input.place, input.file);
    if (input.path.includes("..")) files.passThrough(highestOn(input.base, input.path));
  }
}

/** Warns of each file that stays out, and of each that goes in although it may be private. */
function mayPack(input: RustInput, files: SdistFiles, selection: Selection): boolean {
  const { tree } = selection;
  const { place, file, from } = input;
  const warn = (verb: "has" | "lacks", reason: string, help: string): boolean => {
    const [needed, needing] = [place, from].map((path) =>
      quote(relativePosix(tree.project.root, path)),
    );
    const message = `the sdist ${verb} ${needed}, which ${needing} needs: ${reason}`;
    tree.warn(message, { location: { file: from }, help });
    return verb === "has";
  };
  if (isAbsolute(input.path)) return warn("lacks", "its path is absolute", "write a relative one");
  if (selection.isExcluded(place)) {
    return !input.isConditional && warn("lacks", "it is excluded", "take it out of `exclude`");
  }
  if (files.holds(file)) return true;
  if (!tree.isConfined(file)) {
    return warn("lacks", "it is outside the project", "keep it in the repository");
  }
  if (!tree.isPrivate(file)) return true;
  const help = "if it may be published, name it in `include`; if not, in `exclude`";
  if (!basename(file).startsWith(".")) return warn("has", "git ignores it", help);
  return warn("lacks", "it is hidden, and git does not track it", help);
}

/** With `include`, cargo looks at neither `exclude` nor git. */
function includeRules(lines: readonly string[]): Walk {
  const patterns = new PatternList(lines);
  const keep = (path: string): boolean => patterns.matchWithParents(path, false);
  const mayMatchIn = (directory: string, line: string): boolean =>
    !line.startsWith("!") &&
    (line.replace(/^\//, "").startsWith(`${directory}/`) ||
      (line.includes("**") && `${directory}/`.startsWith(line.replace(/^\/|\*\*.*/g, ""))) ||
      /^[^/]*\*[^/]*$/.test(line));
  const wants = (directory: string): boolean =>
    keep(`${directory}/*`) || lines.some((line) => mayMatchIn(directory, line));
  return { skip: "nothing", keep, wants };
}

function excludeRules(lines: readonly string[], withHidden: boolean): Walk {
  const patterns = lines.length > 0 ? new PatternList(lines) : undefined;
  const mayReturn = lines.some((line) => line.startsWith("!"));
  const isShown = (path: string): boolean =>
    withHidden || !/(^|\/)\./.test(path) || HARMLESS_HIDDEN.test(path);
  return {
    enter: (path) => isShown(path) && (mayReturn || !patterns?.match(path, true)),
    keep: (path) => isShown(path) && !patterns?.matchWithParents(path, false),
  };
}

/** A nested crate goes in only if it is a dependency, and npm's downloads never do. */
function isOtherProject(directory: string): boolean {
  return (
    basename(directory) === "node_modules" ||
    statIfExists(join(directory, "Cargo.toml")) !== undefined
  );
}

/** The readme and the licence that a manifest names, even one of a crate that is not built. */
export function namedDescriptions(manifests: Manifests, manifest: TomlDocument): string[] {
  return ["readme", "license-file"]
    .flatMap((key) => manifests.packageFile(manifest, key) ?? [])
    .filter(isFile);
}

/** The readme and the licence, which may lie above the crate. `include_str!` often reads them. */
function describingFiles(manifests: Manifests, manifest: TomlDocument): string[] {
  const readme = manifests.packageValue(manifest, "readme");
  const isUnstated = readme === undefined || readme === true;
  const found = (isUnstated ? DEFAULT_READMES : [])
    .map((name) => join(dirname(manifest.file), name))
    .find(isFile);
  return [...namedDescriptions(manifests, manifest), ...(found === undefined ? [] : [found])];
}
