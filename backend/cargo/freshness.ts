import { readdirSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { isInside } from "../../core/files/project-files.ts";
import type { Place } from "../../core/process/find.ts";
import { configValue, readCargoConfig } from "./config.ts";

const SLACK_MILLISECONDS = 2000;

/**
 * Cargo takes a source that is older than its last build to be unchanged, and an sdist's files
 * are dated long ago. With a target directory that outlives the unpacked copy, it would hand back
 * what it built from an earlier sdist. So a copy with restored dates is given today's, once.
 */
export function dateUnpackedSources(
  sdistRoot: string,
  targetDirectory: string,
  place: Place,
): void {
  // From cargo 1.91, what it remembers of a build can be kept apart from the target directory.
  const buildDirectory =
    place.environment.CARGO_BUILD_BUILD_DIR ||
    configValue(readCargoConfig(place), "build", "build-dir");
  if (!buildDirectory && isInside(sdistRoot, targetDirectory)) return;
  const marker = join(sdistRoot, "PKG-INFO");
  const { mtimeMs, ctimeMs } = statSync(marker);
  if (ctimeMs - mtimeMs < SLACK_MILLISECONDS) return;
  const now = new Date();
  try {
    for (const item of readdirSync(sdistRoot, { recursive: true, withFileTypes: true })) {
      const file = join(item.parentPath, item.name);
      if (item.isFile() && file !== marker) utimesSync(file, now, now);
    }
    utimesSync(marker, new Date(), new Date());
  } catch {
    // A read-only tree is not a frontend's fresh copy, and has to build as it is.
  }
}
