// Source code names a shipped file as `new URL("./file", import.meta.url)`, which works unbundled.
// A TypeScript file that is named so becomes an ES module of its own; any other file is copied.

import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";

const REFERENCE = /new URL\(\s*"(\.[^"]+)",\s*import\.meta\.url,?\s*\)/g;

/** Both maps lead from a source file to its path in the bundle. */
export function findAssets(sources) {
  const files = new Map();
  const modules = new Map();
  for (const source of sources) {
    for (const [, reference] of readFileSync(source, "utf8").matchAll(REFERENCE)) {
      const target = resolve(dirname(source), reference);
      if (!existsSync(target)) throw new Error(`${source} names ${reference}, which is missing`);
      if (target.endsWith(".ts")) modules.set(target, `lib/${basename(target, ".ts")}.mjs`);
      else files.set(target, `assets/${basename(target)}`);
    }
  }
  const shipped = [...files.values(), ...modules.values()];
  const repeated = shipped.find((path, index) => shipped.indexOf(path) !== index);
  if (repeated) throw new Error(`two files would be shipped as ${repeated}: rename one`);
  return { files, modules };
}

/** Points each reference at the shipped file. All bundled code lies one folder below the top. */
export function pointAtAssets(text, path, { files, modules }) {
  return text.replace(REFERENCE, (_, reference) => {
    const target = resolve(dirname(path), reference);
    return `new URL("../${files.get(target) ?? modules.get(target)}", import.meta.url)`;
  });
}
