/** What a build script opens is known only once it runs, but most write the path out. */

import { readFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { quote } from "../../core/diagnostics/diagnostic.ts";
import { attempt, isInside, relativePosix, statIfExists } from "../../core/files/paths.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import { isCredentials } from "../tree/clutter.ts";
import type { Selection } from "../tree/selection.ts";
import type { SdistFiles } from "./files.ts";
import { buildScriptOf } from "./targets.ts";
import { highestOn } from "./written-paths.ts";

/** The end of a literal such as `"../a.proto"`, `"{root}/../c"` or `"cargo:rerun-if-changed=../c"`. */
const PATH_UPWARDS = /(?<=["=]|[}"]\/)(?:\.\.\/)+[^"\\\s{}]+(?=")/g;
const COMMENT_LINE = /^\s*\/\/.*/gm;

/** A file above the crate goes in. A directory may be of any size, and is left to `include`. */
export function addBuildScriptInputs(
  files: SdistFiles,
  selection: Selection,
  manifest: TomlDocument,
): void {
  const script = buildScriptOf(manifest);
  if (script === undefined) return;
  const { tree } = selection;
  const { root, pyproject } = tree.project;
  const text = readFileSync(script, "utf8");
  // One that takes the version from there looks where the file was.
  if (text.includes("pyproject.toml")) files.named.add(pyproject.file);

  const directory = dirname(manifest.file);
  for (const [path] of text.replace(COMMENT_LINE, "").matchAll(PATH_UPWARDS)) {
    const place = resolve(directory, path);
    const stats = attempt(() => statIfExists(place));
    if (stats === undefined || path.split("/").includes(".git")) continue;
    if (!tree.isConfined(place) || selection.isExcluded(place)) continue;
    if (stats.isFile()) {
      if (tree.isPrivate(place) || isCredentials(basename(place), dirname(place))) continue;
      files.addNamed(place);
      files.passThrough(highestOn(directory, path));
    } else if (stats.isDirectory() && isLeftOut(place, files, selection)) {
      const lacking = relativePosix(root, place);
      const naming = quote(relativePosix(root, script));
      tree.warn(`the sdist lacks the directory ${quote(lacking)}, which ${naming} names`, {
        location: { file: script },
        help: `add ${quote(`${lacking}/**/*`)} to \`include\` with \`format = "sdist"\`; or to \`exclude\`, if the build does without it`,
      });
    }
  }
}

function isLeftOut(directory: string, files: SdistFiles, selection: Selection): boolean {
  if ([...files.places.keys()].some((place) => isInside(directory, place))) return false;
  return selection.walk(directory).some((file) => !selection.tree.isPrivate(file));
}
