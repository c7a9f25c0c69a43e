import { dirname, join, relative, resolve, sep } from "node:path";
import { parse, stringify } from "smol-toml";
import { DynametaError, quote } from "../../core/diagnostics/diagnostic.ts";
import { Glob } from "../../core/files/glob.ts";
import { isInside, relativePosix } from "../../core/files/paths.ts";
import { isTable, type Table, valueAt } from "../../core/files/toml.ts";
import { type Entry, readContent } from "../archive/entry.ts";
import { licenseTexts } from "../cargo/license-texts.ts";
import { LockFile } from "../cargo/lock-file.ts";
import { textsOf } from "../config/crate.ts";
import { warnerOf } from "../request.ts";
import { PatternList } from "../tree/patterns.ts";
import type { FilePattern } from "../tree/plan.ts";
import { lockFileOf } from "./crates.ts";
import type { Draft } from "./files.ts";
import { Stage } from "./stage.ts";

/**
 * Adds every crate that Cargo.lock names, and the configuration that makes cargo use these copies.
 * They are downloaded into `scratch`, which must outlive the writing of the sdist.
 */
export async function addVendoredCrates(draft: Draft, scratch: string): Promise<void> {
  const { files, crates } = draft;
  const configs = new Map<string, Table>();
  for (const place of draft.configFiles) configs.set(place, parse(textOf(files.places.get(place))));
  const sources = [...crates.workspaces].flatMap(({ file }) => lockedSources(draft, file));
  if (sources.every((source) => isVendored(source, [...configs.values()]))) return;

  const [first = "", ...others] = [...crates.workspaces].map(({ file }) => file);
  const stage = new Stage(draft, join(scratch, "tree"));
  const downloads = join(scratch, "vendor");
  draft.context.onStatus("Vendoring", "the crates that Cargo.lock names");
  const printed = await stage.cargo(first, [
    ...["vendor", "--locked", "--respect-source-config", "--versioned-dirs"],
    ...others.map((file) => `--sync=${stage.pathOf(file)}`),
    ...(stage.isOffline ? ["--offline"] : []),
    downloads,
  ]);

  const { top } = files;
  const name = freeName(draft);
  for (const file of new Glob("**").search(downloads)) {
    files.places.set(join(top, name, relative(downloads, file)), { file });
  }
  for (const workspace of [first, ...others]) {
    if (!lockedSources(draft, workspace).some(isGit)) continue;
    for (const [path, file] of await gitLicenses(stage, workspace)) {
      const place = join(top, name, path);
      if (!files.places.has(place)) files.places.set(place, { file });
    }
  }
  // A file further down would outrank ours.
  for (const [place, { source, ...rest }] of configs) {
    if (source !== undefined) files.places.set(place, { data: stringify(rest) });
  }
  const bare = join(top, ".cargo", "config");
  const place = files.places.has(bare) ? bare : `${bare}.toml`;
  const source = {
    ...Object(parse(printed).source),
    "vendored-sources": { directory: name },
  };
  files.places.set(place, {
    data: stringify({ ...parse(textOf(files.places.get(place))), source }),
  });
  await keepOutOfWorkspace(draft, [name, ".cargo"]);
  warnOfIncludedCrates(draft, join(top, name));
}

/** Cargo takes each directory that `members = ["*"]` matches for a crate. */
async function keepOutOfWorkspace({ files }: Draft, names: readonly string[]): Promise<void> {
  const place = join(files.top, "Cargo.toml");
  const text = textOf(files.places.get(place));
  const members = textsOf(valueAt(parse(text), ["workspace", "members"]));
  const matched = names.filter((name) => members.some((each) => new Glob(each).matches(name)));
  if (matched.length === 0) return;
  const { TomlEditor } = await import("../../core/files/toml-edit/editor.ts");
  const manifest = new TomlEditor(text, place);
  for (const name of matched) manifest.append(["workspace", "exclude"], name);
  files.places.set(place, { data: manifest.text });
}

/** A glob that starts at the top finds more in the sdist than it did in the checkout. */
function warnOfIncludedCrates({ root, files, plan, context }: Draft, directory: string): void {
  const isForWheel = ({ formats }: FilePattern): boolean => formats.includes("wheel");
  const excluded = new PatternList(
    plan.tree.exclude.filter(isForWheel).map((each) => each.pattern),
  );
  const paths = [...files.places.keys()]
    .filter((place) => isInside(directory, place))
    .map((place) => relativePosix(root, place));
  for (const { pattern, location } of plan.tree.include.filter(isForWheel)) {
    const glob = new Glob(pattern);
    const found = paths.find((path) => glob.matches(path) && !excluded.match(path, false));
    if (found === undefined) continue;
    const exclusion = `{ path = "${relativePosix(root, directory)}/**", format = "wheel" }`;
    warnerOf(context)(
      `a wheel built from this sdist will hold vendored files, such as ${quote(found)}`,
      {
        location,
        help: `narrow the pattern, or add ${quote(exclusion)} to \`exclude\``,
      },
    );
  }
}

interface CargoPackage {
  readonly name: string;
  readonly version: string;
  readonly source: string | null;
  readonly manifest_path: string;
  readonly license_file: string | null;
}

/** `cargo vendor` leaves behind the licence at the top of a repository of several crates. */
async function gitLicenses(stage: Stage, workspace: string): Promise<Map<string, string>> {
  const printed = await stage.cargo(workspace, [
    ...["metadata", "--locked", "--all-features", "--format-version=1"],
    ...(stage.isOffline ? ["--offline"] : []),
  ]);
  const { packages }: { packages: CargoPackage[] } = JSON.parse(printed);
  const found = new Map<string, string>();
  for (const crate of packages.filter(({ source }) => isGit(source ?? ""))) {
    const directory = dirname(crate.manifest_path);
    const licenseFile = crate.license_file ? resolve(directory, crate.license_file) : undefined;
    for (const [path, file] of licenseTexts(directory, { licenseFile, isForeign: true })) {
      found.set(`${crate.name}-${crate.version}/${path}`, file);
    }
  }
  return found;
}

function isGit(source: string): boolean {
  return source.startsWith("git+");
}

function textOf(content: Entry["content"] | undefined): string {
  return content === undefined ? "" : new TextDecoder().decode(readContent(content));
}

function lockedSources({ files, root }: Draft, workspace: string): string[] {
  const place = lockFileOf(workspace);
  if (!files.places.has(place)) {
    throw new DynametaError(
      `crates cannot be vendored without ${quote(relativePosix(root, place))}`,
      {
        location: { file: workspace },
        help: "run `cargo generate-lockfile`, and do not exclude the file",
      },
    );
  }
  const { packages, unusedPatches } = new LockFile(textOf(files.places.get(place)), place);
  return [...packages, ...unusedPatches].map(({ source }) => source).filter(Boolean);
}

/** Whether the project's own configuration already takes a locked source from a directory. */
function isVendored(source: string, configs: readonly Table[]): boolean {
  const tables = configs.map((config) => config.source).filter(isTable);
  const all: Table = Object.assign({}, ...tables);
  return Object.entries(all).some(([name, table]) => {
    const url = valueAt(table, ["git"]) ?? valueAt(table, ["registry"]);
    const isIt =
      name === "crates-io" ? /\bcrates\.io\b/.test(source) : source.includes(String(url));
    return (
      isIt && valueAt(all, [String(valueAt(table, ["replace-with"])), "directory"]) !== undefined
    );
  });
}

/** `vendor`, as cargo and distributions call it, unless the tree has one. */
function freeName({ files }: Draft): string {
  const { top } = files;
  const places = [...files.places.keys()];
  const isTaken = (path: string) => places.some((place) => `${place}${sep}`.startsWith(path + sep));
  let name = "vendor";
  for (let count = 2; isTaken(join(top, name)); count++) name = `vendor-${count}`;
  return name;
}
