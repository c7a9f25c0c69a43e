import { dirname, join } from "node:path";
import { Glob } from "../../core/files/glob.ts";
import { isInside } from "../../core/files/paths.ts";
import type { TomlDocument } from "../../core/files/toml.ts";
import { textsOf } from "../config/crate.ts";
import type { Manifests } from "./manifests.ts";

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

/** Every manifest that cargo reads to build the crates in `files`. */
export function findCrates(manifests: Manifests, files: readonly string[]): Crates {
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
  const built = reach([...roots, ...virtualRoots.flatMap(membersOf), ...overrides]);
  const read = reach([...built, ...workspaces, ...[...workspaces].flatMap(membersOf)]);
  for (const crate of [...read]) read.add(manifests.workspaceOf(crate));
  return { built, loaded: [...read].filter((crate) => !built.has(crate)), workspaces };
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
