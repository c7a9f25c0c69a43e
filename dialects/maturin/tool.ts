import { findManifest } from "../../providers/cargo/manifest.ts";
import { hasTool, type Tool } from "../shared/tool.ts";

export const maturin: Tool = {
  name: "maturin",
  backends: ["maturin"],
  requirement: "maturin",
  readBy: ["maturin"],
  omitsLicenseText: true,
  applies: (context) => hasTool(context, "maturin.dynamic"),
  // The table, as proposed for maturin, has setuptools' syntax: a part of ours.
  load: async () => ({ default: (context) => context.rulesAt("tool", "maturin", "dynamic") }),
};

export const cargoFallback: Tool = {
  name: "cargo",
  applies: ({ root, pyproject }) => findManifest(root, pyproject) !== undefined,
  load: () => import("./cargo-fallback.ts"),
};
