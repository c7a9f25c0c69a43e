// Writes bundle/, from which both the npm package and the Python wheel are packed.

import { cpSync, existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { findAssets } from "./bundle/assets.mjs";
import { bundleChunks, bundleLaunchers, bundleLibrary } from "./bundle/code.mjs";
import { writeNotices } from "./bundle/notices.mjs";
import { writeTypes } from "./bundle/types.mjs";

const LIBRARY = ["index.ts", "sdk.ts", "testing.ts"];

/** The importable package: the shim, with all that it needs at run time in `js/`. */
function writePythonPackage(output) {
  const target = join(output, "python/dynameta");
  const filter = (path) => !path.includes("__pycache__");
  cpSync("backend/python/dynameta", target, { recursive: true, filter });
  for (const part of ["bin", "chunks", "lib", "assets"]) {
    mkdirSync(join(output, part), { recursive: true });
    cpSync(join(output, part), join(target, "js", part), { recursive: true });
  }
}

async function writeBundle(output) {
  const assets = findAssets(["core", "providers", "backend", "cli"].filter(existsSync));
  const library = LIBRARY.filter(existsSync);
  const [chunks, modules] = await Promise.all([
    bundleChunks(output, assets),
    bundleLibrary(output, assets, library),
    bundleLaunchers(output),
    writeTypes(join(output, "types"), library),
  ]);
  for (const [source, shipped] of assets.files) cpSync(source, join(output, shipped));
  writeNotices(join(output, "NOTICES"), [chunks, modules]);
  writePythonPackage(output);
}

process.chdir(dirname(import.meta.dirname));
const draft = `bundle.${process.pid}.new`;
const previous = `bundle.${process.pid}.old`;
try {
  await writeBundle(draft);
  if (existsSync("bundle")) renameSync("bundle", previous);
  renameSync(draft, "bundle");
} finally {
  for (const path of [draft, previous]) rmSync(path, { recursive: true, force: true });
}
