/**
 * All that we know of the inside of cargo's build directory, which cargo does not promise to keep.
 * Where it is not as expected, nothing is found here, and the project's crates are compiled anew.
 */

import { statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt, namesIn } from "../../core/files/paths.ts";
import { remove } from "../cleanup.ts";

/** The part of a build directory that one run of cargo uses. */
export interface BuildArea {
  readonly directory: string;
  readonly profile: string;
  /** The value of `--target`. Build scripts and macros are always beside it, for the host. */
  readonly triple: string | undefined;
}

/** The folder by which cargo decides whether one unit is fresh. Without it, the unit is compiled. */
export interface Fingerprint {
  readonly name: string;
  readonly path: string;
  /** When cargo last wrote to it. */
  readonly time: number;
}

const PROFILE_FOLDERS = new Map([
  ["dev", "debug"],
  ["test", "debug"],
  ["bench", "release"],
]);

export function profileFolder(profile: string): string {
  return PROFILE_FOLDERS.get(profile) ?? profile;
}

export function profileDirectories({ directory, profile, triple }: BuildArea): string[] {
  const folders = triple === undefined ? [""] : ["", basename(triple, ".json")];
  return folders.map((folder) => join(directory, folder, profileFolder(profile)));
}

/** Those of the named packages: in `.fingerprint/NAME-HASH`, or `build/NAME/HASH/fingerprint`. */
export function fingerprintsIn(area: BuildArea, names: readonly string[]): Fingerprint[] {
  return profileDirectories(area).flatMap((directory) => {
    const flat = namesIn(join(directory, ".fingerprint"));
    return names.flatMap((name) => {
      const nested = join(directory, "build", name);
      const paths = [
        ...flat
          .filter((each) => each.replace(/-[\da-f]{16}$/, "") === name)
          .map((each) => join(directory, ".fingerprint", each)),
        ...namesIn(nested).map((hash) => join(nested, hash, "fingerprint")),
      ];
      return paths.map((path) => ({ name, path, time: newestTimeIn(path) }));
    });
  });
}

/** Removes what the unit left too: else each temporary copy of a tree would add its own. */
export function removeUnit({ path }: Fingerprint): void {
  remove(path);
  if (basename(path) === "fingerprint") {
    remove(dirname(path));
    return;
  }
  const directory = dirname(dirname(path));
  remove(join(directory, "build", basename(path)));
  const hash = path.slice(-17);
  for (const name of namesIn(join(directory, "deps"))) {
    if (name.includes(hash)) remove(join(directory, "deps", name));
  }
}

/** Where rustc may have listed what it read for this unit, if that is the target `targetName`. */
export function rustcDepInfoFiles({ path }: Fingerprint, targetName: string): string[] {
  const isNested = basename(path) === "fingerprint";
  const hash = (isNested ? dirname(path) : path).slice(-16);
  const folders = isNested ? ["../out", "../deps"] : ["../../deps"];
  const stem = targetName.replaceAll("-", "_");
  return folders.flatMap((folder) =>
    [`${stem}.d`, `${stem}-${hash}.d`].map((name) => join(path, folder, name)),
  );
}

/** 0 if there is no such file. */
export function timeOf(file: string): number {
  return attempt(() => statSync(file, { throwIfNoEntry: false })?.mtimeMs) ?? 0;
}

function newestTimeIn(directory: string): number {
  return Math.max(0, ...namesIn(directory).map((name) => timeOf(join(directory, name))));
}
