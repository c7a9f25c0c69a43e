import type { AnyProvider, Registry } from "../core/sdk.ts";
import { findWorkspaceRoot } from "../providers/cargo/workspace.ts";
import { findWorkTree } from "../providers/git/work-tree.ts";
import { allowsUnmatchedLicenseFiles, omitsLicenseText, selectDialects } from "./tools.ts";

/** Each is imported on first use, so that a project pays only for what it configures. */
const BUILT_INS: Record<string, () => Promise<{ default: AnyProvider }>> = {
  file: () => import("../providers/file/provider.ts"),
  "dependency-group": () => import("../providers/dependency-group.ts"),
  attr: () => import("../providers/attr/provider.ts"),
  git: () => import("../providers/git/provider.ts"),
  cargo: () => import("../providers/cargo/provider.ts"),
  env: () => import("../providers/env.ts"),
  setting: () => import("../providers/setting.ts"),
  regex: () => import("../providers/regex.ts"),
  data: () => import("../providers/data.ts"),
  template: () => import("../providers/template.ts"),
  command: () => import("../providers/command.ts"),
  value: () => import("../providers/value.ts"),
};

export const registry: Registry = {
  builtIns: new Map(
    Object.entries(BUILT_INS).map(([name, load]) => [name, async () => (await load()).default]),
  ),
  async load(specifier, context) {
    const { loadProvider } = await import("../providers/third-party/load.ts");
    return loadProvider(specifier, context);
  },
  dialects: selectDialects,
  omitsLicenseText,
  allowsUnmatchedLicenseFiles,
  // A project may read files from its Cargo workspace and its git work tree.
  enclosingRoots: (root) =>
    [findWorkspaceRoot(root), findWorkTree(root)].filter((found) => found !== undefined),
};
