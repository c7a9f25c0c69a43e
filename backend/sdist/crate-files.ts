import { basename, dirname, join } from "node:path";
import { isInside, statIfExists } from "../../core/files/paths.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import { textsOf } from "../config/crate.ts";
import { PatternList } from "../tree/patterns.ts";
import type { Selection } from "../tree/selection.ts";
import type { Walk } from "../tree/walk.ts";
import type { Manifests } from "./manifests.ts";
import { compiledRoots } from "./targets.ts";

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
  // Cargo would drop a target outside the crate. The modules of one lie beside its root file.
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

/** With `include`, cargo looks at neither `exclude` nor git. */
function includeRules(lines: readonly string[]): Walk {
  const patterns = new PatternList(lines);
  return { skip: "nothing", keep: (path) => patterns.matchWithParents(path, false) };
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

/** The readme and the licence, which may lie above the crate. `include_str!` often reads them. */
function describingFiles(manifests: Manifests, manifest: TomlDocument): string[] {
  const isFile = (path: string | undefined): path is string =>
    path !== undefined && statIfExists(path)?.isFile() === true;
  const defaults = manifests.packageValue(manifest, "readme") === false ? [] : DEFAULT_READMES;
  const readme =
    manifests.packageFile(manifest, "readme") ??
    defaults.map((name) => join(dirname(manifest.file), name)).find(isFile);
  return [readme, manifests.packageFile(manifest, "license-file")].filter(isFile);
}
