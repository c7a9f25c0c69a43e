/**
 * `uv build` and `python -m build` make an sdist in the checkout, and then a wheel from a copy in
 * a temporary folder. The sdist must hold no path of this machine, so the way back to the
 * checkout's target directory is noted in the user's cache, a file for each project.
 */

import { accessSync, constants, existsSync, readdirSync, statSync, unlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { makeDirectory } from "../../core/files/make-directory.ts";
import { attempt } from "../../core/files/paths.ts";
import type { Environment } from "../../core/resolve/provider.ts";
import { readNote, userCacheDirectory, writeNote } from "./notes.ts";

const KEPT_NOTES = 64;

export interface Checkout {
  readonly name: string;
  /** Of the latest sdist that was made from it. */
  readonly version: string;
  readonly root: string;
  readonly targetDirectory: string;
}

export function noteCheckout(checkout: Checkout, environment: Environment): void {
  const file = noteFileOf(checkout.name, environment);
  if (file === undefined) return;
  if (!existsSync(file)) attempt(() => makeRoom(dirname(file)));
  writeNote(file, checkout);
}

/** The target directory of the checkout that this release's sdist was made from, if it is usable. */
export function checkoutTargetOf(
  { name, version }: Pick<Checkout, "name" | "version">,
  environment: Environment,
): string | undefined {
  const file = noteFileOf(name, environment);
  const checkout = file === undefined ? undefined : readNote<Checkout>(file);
  if (checkout?.version !== version) return undefined;
  const { root, targetDirectory } = checkout;
  return attempt(() => {
    const holder = existsSync(targetDirectory) ? targetDirectory : dirname(targetDirectory);
    accessSync(holder, constants.W_OK);
    // Files that root leaves in someone's checkout would break that person's next build.
    const isOwn = statSync(root).uid === (process.getuid?.() ?? 0);
    return isOwn ? targetDirectory : undefined;
  });
}

function noteFileOf(name: string, environment: Environment): string | undefined {
  const cache = userCacheDirectory(environment);
  return cache && join(cache, "checkouts", `${encodeURIComponent(name)}.json`);
}

function makeRoom(directory: string): void {
  makeDirectory(directory, 0o700);
  const newestFirst = readdirSync(directory)
    .map((name) => join(directory, name))
    .map((file) => ({ file, time: statSync(file).mtimeMs }))
    .sort((a, b) => b.time - a.time);
  for (const { file } of newestFirst.slice(KEPT_NOTES - 1)) unlinkSync(file);
}
