import * as v from "valibot";
import { setting, strings } from "./maturin-schema.ts";

const stringTable = v.record(v.string(), v.string());

const SHARED_ENTRIES = {
  target: v.pipe(
    v.union([v.string(), stringTable]),
    v.description("The module's or executable's name, or a table from Cargo's names to them"),
  ),
  path: setting(v.string(), "The path of the crate's manifest; by default `Cargo.toml`"),
  args: setting(strings, "More arguments to cargo"),
  "cargo-manifest-args": setting(strings, "More arguments to cargo, such as `--locked`"),
  features: setting(strings, "Cargo features to enable"),
  "rust-version": setting(v.string(), "The versions of Rust that can build it, such as `>=1.74`"),
  quiet: setting(v.boolean(), "Hide cargo's progress"),
  debug: setting(v.boolean(), "Build with the `dev` profile, or with `release` if false"),
  strip: setting(v.picklist(["No", "Debug", "All"]), "Which symbols to strip"),
  optional: setting(v.boolean(), "Leave it out, with a warning, if it cannot be built"),
  env: setting(stringTable, "Environment variables to add for cargo"),
};

const extensionSchema = v.strictObject({
  ...SHARED_ENTRIES,
  binding: setting(
    v.picklist(["PyO3", "RustCPython", "NoBinding", "Exec"]),
    "How Python calls it; `Exec` puts an executable inside the package",
  ),
  "rustc-flags": setting(strings, "Arguments to rustc for the final crate"),
  "generated-files": setting(stringTable, "Paths in OUT_DIR, and the package that each goes into"),
  "data-files": setting(stringTable, "An earlier name of `generated-files`"),
  script: setting(v.boolean(), "With `Exec`, also install the executable as a command"),
  native: setting(v.boolean(), "Compile for this machine's processor"),
  "py-limited-api": setting(
    v.union([v.boolean(), v.literal("auto")]),
    "With `auto`, follow `py-limited-api` of setuptools' `bdist_wheel`",
  ),
});

/** The keys of `[tool.setuptools-rust]`, which `[tool.dynameta]` takes too. */
export const EXTENSION_ENTRIES = {
  "ext-modules": setting(v.array(extensionSchema), "Extension modules, from any crates"),
  bins: setting(v.array(v.strictObject(SHARED_ENTRIES)), "Executables to install as commands"),
};

export const setuptoolsRustSchema = v.strictObject(EXTENSION_ENTRIES);

/** An item of `ext-modules`. An item of `bins` has a subset of its keys. */
export type ExtensionSettings = v.InferOutput<typeof extensionSchema>;
