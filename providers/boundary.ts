import { findWorkspaceRoot } from "./cargo/workspace.ts";
import { findWorkTree } from "./git/work-tree.ts";

/** A project may read files from its Cargo workspace and its git work tree. */
export function enclosingRoots(root: string): string[] {
  return [findWorkspaceRoot(root), findWorkTree(root)].filter((found) => found !== undefined);
}
