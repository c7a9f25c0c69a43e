import { constants, copyFileSync, readdirSync } from "node:fs";
import { join, posix } from "node:path";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { Glob } from "../../core/files/glob.ts";
import { relativePosix, statIfExists } from "../../core/files/paths.ts";
import type { Entry } from "../archive/entry.ts";
import type { OutDirRule, RustUnit } from "../config/build-plan.ts";

const LISTED_NAMES = 10;

export interface OutDirFile extends Entry {
  /** The package whose build script wrote it, and where. */
  readonly crate?: string;
  readonly pathInOutDir?: string;
}

/** Copies the files that a unit's rules ask for: a build script rewrites them in place. */
export function takeOutDirFiles(
  unit: RustUnit,
  outDirs: ReadonlyMap<string, string>,
  directory: string,
): OutDirFile[] {
  const sources = new Map<string, { file: string; crate: string; pathInOutDir: string }>();
  for (const rule of unit.outDirRules) {
    const outDir = outDirOf(rule, outDirs);
    for (const [path, file] of matchesOf(rule, outDir)) {
      const destination = posix.join(rule.destination, path);
      const other = sources.get(destination)?.file ?? file;
      if (other !== file) {
        throw new DynametaError(`two generated files would both be ${quote(destination)}`, {
          location: rule.location,
          notes: [`one is ${other}`, `the other is ${file}`],
          help: "send one of them to another package",
        });
      }
      sources.set(destination, {
        file,
        crate: rule.crate,
        pathInOutDir: relativePosix(outDir, file),
      });
    }
  }
  return [...sources].map(([path, { file: source, ...origin }], index) => {
    const file = join(directory, `generated-${index}`);
    copyFileSync(source, file, constants.COPYFILE_FICLONE);
    return { path, content: { file }, ...origin };
  });
}

function outDirOf(rule: OutDirRule, outDirs: ReadonlyMap<string, string>): string {
  const outDir = outDirs.get(rule.crate);
  if (outDir !== undefined) return outDir;
  throw new DynametaError(`the crate ${quote(rule.crate)} has no OUT_DIR to take files from`, {
    location: rule.location,
    help: "only a crate of this build that has a build script (build.rs) has one",
  });
}

/** Each file's path below the rule's destination, and on disk. */
function matchesOf({ source, location }: OutDirRule, outDir: string): [string, string][] {
  const text = "glob" in source ? source.glob : source.path;
  const whole = join(outDir, text);
  const name = posix.basename(text);
  let matches: [string, string][];
  if ("glob" in source) matches = filesIn(outDir, text).map((path) => [path, join(outDir, path)]);
  else if (statIfExists(whole)?.isFile()) matches = [[name, whole]];
  else matches = filesIn(whole, "**").map((path) => [posix.join(name, path), join(whole, path)]);
  if (matches.length > 0) return matches;

  const present = readdirSync(outDir).sort().slice(0, LISTED_NAMES).join(", ") || "nothing";
  throw new DynametaError(`the build script generated no ${quote(text)}`, {
    location,
    notes: [`its OUT_DIR is ${outDir}, which holds ${present}`],
    help: "give a path that starts from OUT_DIR, and check that build.rs writes it",
  });
}

/** Symlinks are followed, as build scripts often link to what they have built. */
function filesIn(directory: string, pattern: string): string[] {
  return new Glob(pattern).search(directory).map((file) => relativePosix(directory, file));
}
