import { open } from "../../core/resolve/open.ts";
import type { OpenedProject } from "../../core/resolve/opened.ts";
import { registry } from "../../dialects/registry.ts";
import { findWorkTree } from "../../providers/git/work-tree.ts";

/**
 * Without `.git`, as in a release tarball or a Docker image, nothing shows where the project's
 * repository ended. A build runs the project's code anyway, so it then follows the project's paths.
 */
export function openForBuild(path: string): OpenedProject {
  return open(path, registry, (directory) => findWorkTree(directory) === undefined);
}
