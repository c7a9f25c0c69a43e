// Writes bundle/, from which both the npm package and the Python wheel are packed.

import { cpSync, existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { findAssets } from "./bundle/assets.mjs";
import { bundleLaunchers, bundleLibrary, bundleProgram } from "./bundle/code.mjs";
import { writeNotices } from "./bundle/notices.mjs";
import { writeTypes } from "./bundle/types.mjs";

const LAYERS = ["core", "static-python", "providers", "dialects", "backend", "cli"];
const LIBRARY = ["index.ts", "sdk.ts", "testing.ts"];

/** The importable package: the shim, with all that it needs at run time in `js/`. */
function writePythonPackage(output) {
  const target = join(output, "python/dynameta");
  const filter = (path) => !path.includes("__pycache__");
  cpSync("backend/python/dynameta", target, { recursive: true, filter });
  for (const part of ["bin", "lib", "assets"]) {
    cpSync(join(output, part), join(target, "js", part), { recursive: true });
  }
}

function findSources() {
  return LAYERS.flatMap((top) =>
    readdirSync(top, { recursive: true }).map((path) => resolve(top, path)),
  )
    .filter((path) => path.endsWith(".ts"))
    .sort();
}

async function writeBundle(output) {
  const sources = findSources();
  const assets = findAssets(sources);
  const [program, modules] = await Promise.all([
    bundleProgram(output, assets),
    bundleLibrary(output, assets, LIBRARY),
    bundleLaunchers(output),
    writeTypes(join(output, "types"), LIBRARY),
  ]);
  for (const [source, shipped] of assets.files) cpSync(source, join(output, shipped));
  writeNotices(join(output, "NOTICES"), [program, modules]);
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
