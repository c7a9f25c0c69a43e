/**
 * `npm run corpus [-- [PART...] [PROJECT...]]`: checks dynameta against real, published projects.
 * Without names it runs every part, on all of that part's projects.
 */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { checkBuilds } from "./builds.ts";
import { checkMakeOptional } from "./make-optional.ts";
import { checkMetadata } from "./metadata.ts";
import { checkShapes } from "./shapes.ts";

/** Each takes the projects of `PART.toml`, prints its report, and returns whether it passed. */
const CHECKS = {
  metadata: checkMetadata,
  "make-optional": checkMakeOptional,
  shapes: checkShapes,
  builds: checkBuilds,
};

function projectsOf(part) {
  const listed = parse(readFileSync(join(import.meta.dirname, `${part}.toml`), "utf8"));
  return Object.entries(listed).map(([name, project]) => ({ name, ...project }));
}

const isPart = (word) => Object.hasOwn(CHECKS, word);
const words = process.argv.slice(2);
const names = words.filter((word) => !isPart(word));
const parts = words.some(isPart) ? words.filter(isPart) : Object.keys(CHECKS);
const chosen = parts.map((part) => ({
  part,
  projects: projectsOf(part).filter(({ name }) => names.length === 0 || names.includes(name)),
}));

const found = chosen.flatMap(({ projects }) => projects.map(({ name }) => name));
const unknown = names.filter((name) => !found.includes(name));
if (unknown.length > 0) {
  console.error(`${unknown.join(", ")}: not a part, nor a project of ${parts.join(", ")}`);
  process.exit(2);
}

for (const { part, projects } of chosen.filter(({ projects }) => projects.length > 0)) {
  console.log(`\n== ${part}\n`);
  if (!(await CHECKS[part](projects))) process.exitCode = 1;
}
