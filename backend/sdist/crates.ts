import { dirname, join } from "node:path";
import { Glob } from "../../core/files/glob.ts";
import { isInside } from "../../core/files/paths.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import type { Manifests } from "../cargo/manifests.ts";
import { textsOf } from "../config/crate.ts";
import { hasExecutable } from "./targets.ts";

export interface Crates {
  /** Those that a build may compile. */
  readonly built: ReadonlySet<TomlDocument>;
  /**
   * Those that cargo only loads: the rest of a workspace. They cannot be dropped, because which
   * entries of Cargo.lock would go with them depends on features that only the registry knows.
   */
  readonly loaded: readonly TomlDocument[];
  /** The roots that cargo starts from, and looks for Cargo.lock beside. */
  readonly workspaces: ReadonlySet<TomlDocument>;
}

/** Crates that a build needs though nothing depends on them. */
interface FurtherCrates {
  /** Those that cargo's configuration puts in place of others. */
  readonly replacements?: readonly string[] | undefined;
  /** The member with an executable of this name, which the build runs. */
  readonly tool?: string | undefined;
}

/** Every manifest that cargo reads to build the crates in `files`. */
export function findCrates(
  manifests: Manifests,
  files: readonly string[],
  { replacements = [], tool }: FurtherCrates = {},
): Crates {
  const roots = files.map((file) => manifests.read(file));
  const workspaces = new Set(roots.map((root) => manifests.workspaceOf(root)));
  const reach = (start: readonly TomlDocument[]): Set<TomlDocument> => {
    const found = new Set(start);
    for (const crate of found) {
      // Cargo resolves the dev-dependencies of a workspace's members, and of no other crate.
      const isMember = workspaces.has(manifests.workspaceOf(crate));
      for (const dependency of manifests.pathDependencies(crate, isMember)) found.add(dependency);
    }
    return found;
  };
  const membersOf = (workspace: TomlDocument): TomlDocument[] =>
    memberFiles(workspace).map((file) => manifests.read(file));
  const virtualRoots = roots.filter((root) => root.get("package") === undefined);
  const overrides = [...workspaces].flatMap((workspace) => manifests.overrides(workspace));
  const all = reach([...workspaces, ...[...workspaces].flatMap(membersOf)]);
  const built = reach([
    ...roots,
    ...virtualRoots.flatMap(membersOf),
    ...overrides,
    ...replacements.map((file) => manifests.read(file)),
    ...(tool === undefined ? [] : ownersOf(tool, roots, all)),
  ]);
  const read = new Set([...built, ...all]);
  for (const crate of [...read]) read.add(manifests.workspaceOf(crate));
  return { built, loaded: [...read].filter((crate) => !built.has(crate)), workspaces };
}

/** A crate's own executable comes before any other member's. */
function ownersOf(
  tool: string,
  roots: readonly TomlDocument[],
  members: ReadonlySet<TomlDocument>,
): TomlDocument[] {
  const hasTool = (crate: TomlDocument): boolean => hasExecutable(crate, tool);
  return roots.every(hasTool) ? [] : [...members].filter(hasTool);
}

function memberFiles(workspace: TomlDocument): string[] {
  const root = dirname(workspace.file);
  const members = textsOf(workspace.get("workspace", "members"));
  const excluded = textsOf(workspace.get("workspace", "exclude"));
  const lists = (paths: readonly string[], directory: string): boolean =>
    paths.some((path) => isInside(join(root, path), directory));
  return members
    .flatMap((pattern) => new Glob(`${pattern}/Cargo.toml`).search(root))
    .filter((file) => lists(members, dirname(file)) || !lists(excluded, dirname(file)));
}

export function lockFileOf(workspaceManifest: string): string {
  return join(dirname(workspaceManifest), "Cargo.lock");
}
