import * as v from "valibot";
import { option } from "../../providers/option.ts";
import { generateCiSchema } from "../ci/schema.ts";
import { AUDIT_MODES, BINDINGS } from "./flags.ts";

export const strings = v.array(v.string());

const format = v.picklist(["sdist", "wheel"]);
const formatPattern = v.strictObject({
  path: v.string(),
  format: v.union([format, v.array(format)]),
});
const outDirPattern = v.strictObject({
  path: v.string(),
  from: v.literal("out-dir"),
  to: v.string(),
  "crate-name": v.optional(v.string()),
  // maturin documents the first spelling and reads the second.
  crate_name: v.optional(v.string()),
});
const PATTERN_FORMS = 'expected a glob, or { path = "glob", format = "sdist" or "wheel" }';

const conditionalFeature = v.strictObject({
  feature: v.string(),
  "python-version": v.optional(v.string()),
  "python-implementation": v.optional(v.string()),
});

const cargoTarget = v.strictObject({
  name: v.string(),
  kind: v.optional(v.picklist(["bin", "cdylib", "dylib", "lib", "rlib", "staticlib"])),
});

const targetSettings = v.strictObject({
  "macos-deployment-target": v.optional(v.string()),
  "macosx-deployment-target": v.optional(v.string()),
});

/** The keys of `[tool.maturin]`, which `[tool.dynameta]` takes too. */
export const MATURIN_ENTRIES = {
  "module-name": option(v.string(), "The extension's dotted import name, such as `demo._core`"),
  "python-source": option(v.string(), "The directory that holds the Python packages"),
  "python-packages": option(strings, "More packages to include, from `python-source`"),
  "manifest-path": option(v.string(), "The path of the crate's Cargo.toml"),
  bindings: option(v.picklist(BINDINGS), "How Python calls the crate; detected by default"),
  include: option(
    v.array(
      v.union(
        [v.string(), formatPattern, outDirPattern],
        `${PATTERN_FORMS}, or { path = "glob", from = "out-dir", to = "package/" }`,
      ),
    ),
    "More files for the archives, from the project or from a build script's OUT_DIR",
  ),
  exclude: option(
    v.array(v.union([v.string(), formatPattern], PATTERN_FORMS)),
    "Files to leave out of the archives",
  ),
  data: option(v.string(), "The wheel's data directory; by default `<module-name>.data`"),
  "sdist-generator": option(
    v.picklist(["cargo", "git"]),
    "Whether the sdist holds the crate's files or all that git tracks",
  ),
  features: option(
    v.array(
      v.union(
        [v.string(), conditionalFeature],
        'expected a name, or { feature = "name", python-version = ">=3.11", python-implementation = "cpython" }',
      ),
    ),
    "Cargo features to enable, always or for some Pythons",
  ),
  "all-features": option(v.boolean(), "Enable every Cargo feature"),
  "no-default-features": option(v.boolean(), "Do not enable the `default` Cargo feature"),
  profile: option(v.string(), "The Cargo profile"),
  "editable-profile": option(v.string(), "The Cargo profile of editable installs"),
  locked: option(v.boolean(), "Require that Cargo.lock is up to date"),
  frozen: option(v.boolean(), "Like `locked`, and use no network"),
  config: option(strings, "Values for cargo's `--config`"),
  "unstable-flags": option(strings, "Values for cargo's `-Z`"),
  "rustc-args": option(strings, "Arguments to rustc for the final crate"),
  targets: option(v.array(cargoTarget), "Build only these Cargo targets"),
  strip: option(v.boolean(), "Strip symbols from what is built"),
  compatibility: option(v.string(), "The Linux tag to require, such as `manylinux_2_28`"),
  manylinux: option(v.string(), "An older name of `compatibility`"),
  auditwheel: option(v.picklist(AUDIT_MODES), "What to do about outside shared libraries"),
  "skip-auditwheel": option(v.boolean(), 'An older form of `auditwheel = "skip"`'),
  target: option(v.record(v.string(), targetSettings), "Settings by target triple"),
  "use-base-python": option(
    v.boolean(),
    "Accepted for maturin's sake: a new virtual environment never causes a rebuild",
  ),
  "include-import-lib": option(v.boolean(), "On Windows, pack the import library too"),
  sbom: option(
    v.strictObject({
      include: option(strings, "Files of your own for `.dist-info/sboms`"),
      rust: option(v.boolean(), "Describe the crates that were built; true by default"),
      auditwheel: option(v.boolean(), "Describe the libraries that a repair copies in"),
    }),
    "The software bills of materials in the wheel",
  ),
  "pgo-command": option(v.string(), "The shell command that trains a `--pgo` build"),
  "pgo-dependency-group": option(v.string(), "The dependency group that `pgo-command` needs"),
  "generate-ci": option(generateCiSchema, "Settings of `dynameta generate-ci`"),
};

export const maturinSchema = v.strictObject(MATURIN_ENTRIES);
