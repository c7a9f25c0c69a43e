import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parse, stringify } from "smol-toml";
import { commitAll, REPOSITORY, scratchDirectory } from "../support/project.ts";
import { tool } from "../support/python.ts";

const SDISTS = join(REPOSITORY, ".cache/corpus/sdists");

/** Downloads the projects that are not in the cache yet. */
export function download(projects) {
  const missing = projects.filter((project) => !existsSync(unpacked(project)));
  if (missing.length === 0) return;
  const pins = missing.map(({ name, version }) => `${name}==${version}`);
  const script = join(import.meta.dirname, "download.py");
  execFileSync(tool("python"), [script, SDISTS, ...pins], { stdio: "inherit" });
}

/** The sdist as it was published. Nothing may write there. */
export function unpacked({ name, version }) {
  return join(SDISTS, `${name}-${version}`);
}

/** A copy that is like a checkout of the release: without what the backend added, and tagged. */
export function checkout(project) {
  const root = scratchDirectory(project.name);
  const isMetadata = (path) => basename(path) === "PKG-INFO" || path.endsWith(".egg-info");
  cpSync(unpacked(project), root, { recursive: true, filter: (path) => !isMetadata(path) });
  restoreDynamicVersion(join(root, "pyproject.toml"));
  if (project.tag) commitAll(root, project.tag);
  return root;
}

/** pdm-backend writes the version into the sdist's pyproject.toml, which would make it too easy. */
function restoreDynamicVersion(file) {
  const data = existsSync(file) ? parse(readFileSync(file, "utf8")) : {};
  if (data.tool?.pdm?.version === undefined) return;
  delete data.project.version;
  data.project.dynamic = [...(data.project.dynamic ?? []), "version"];
  writeFileSync(file, stringify(data));
}
