import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import type { ProjectReader, Version } from "../../core/sdk.ts";
import { bumpSemver, guessNext } from "./bump.ts";
import type { Revision, SchemeContext } from "./revision.ts";

/** Bumps by the weightiest kind of changelog fragment. With `zerover`, only `major` leaves 0.x. */
export async function bumpByFragments(
  revision: Revision,
  context: SchemeContext,
  zerover: boolean,
): Promise<Version> {
  const kinds = await fragmentKinds(context.project);
  const has = (...wanted: string[]): boolean => wanted.some((kind) => kinds.has(kind));
  const staysZero = zerover && revision.tag.release[0] === 0n;
  if (has("major")) return bumpSemver(revision, "major");
  if (has("breaking", "removal")) return bumpSemver(revision, staysZero ? "minor" : "major");
  if (has("feature", "deprecation")) return bumpSemver(revision, "minor");
  if (has("bugfix", "doc", "misc")) return bumpSemver(revision, "patch");
  return guessNext(revision, context);
}

/** A fragment is named like `123.feature.md`. */
async function fragmentKinds(project: ProjectReader): Promise<Set<string | undefined>> {
  const directory =
    (await configured(project, "pyproject.toml", ["tool", "towncrier", "directory"])) ??
    (await configured(project, "towncrier.toml", ["directory"])) ??
    "changelog.d";
  if (!(await project.isDirectory(directory))) return new Set();
  const entries = readdirSync(resolve(project.root, directory), { withFileTypes: true });
  return new Set(
    entries.filter((entry) => !entry.isDirectory()).map((entry) => entry.name.split(".")[1]),
  );
}

async function configured(
  project: ProjectReader,
  file: string,
  path: string[],
): Promise<string | undefined> {
  const value = (await project.exists(file)) && (await project.readToml(file)).get(...path);
  return typeof value === "string" && value !== "" ? value : undefined;
}
