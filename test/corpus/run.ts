/** `npm run corpus [-- NAME...]`: checks dynameta against real, published projects. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { checkMetadata } from "./metadata.ts";
import { download } from "./sdists.ts";

/** Each takes the projects, prints its report, and returns whether it passed. */
const PARTS = [checkMetadata];

const listed = parse(readFileSync(join(import.meta.dirname, "projects.toml"), "utf8"));
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(listed);
const projects = names.map((name) => {
  if (!Object.hasOwn(listed, name)) throw new Error(`${name} is not in projects.toml`);
  return { name, ...listed[name] };
});

download(projects);
for (const part of PARTS) {
  if (!(await part(projects))) process.exitCode = 1;
}
