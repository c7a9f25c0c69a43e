import * as v from "valibot";
import { option } from "../../providers/option.ts";
import { strings } from "./maturin-schema.ts";

const stringTable = v.record(v.string(), v.string());

const SHARED_ENTRIES = {
  target: v.pipe(
    v.union([v.string(), stringTable]),
    v.description("The module's or executable's name, or a table from Cargo's names to them"),
  ),
  path: option(v.string(), "The path of the crate's manifest; by default `Cargo.toml`"),
  args: option(strings, "More arguments to cargo"),
  "cargo-manifest-args": option(strings, "More arguments to cargo, such as `--locked`"),
  features: option(strings, "Cargo features to enable"),
  "rust-version": option(v.string(), "The versions of Rust that can build it, such as `>=1.74`"),
  quiet: option(v.boolean(), "Hide cargo's progress"),
  debug: option(v.boolean(), "Build with the `dev` profile, or with `release` if false"),
  strip: option(v.picklist(["No", "Debug", "All"]), "Which symbols to strip"),
  optional: option(v.boolean(), "Leave it out, with a warning, if it cannot be built"),
  env: option(stringTable, "Environment variables to add for cargo"),
};

const extensionSchema = v.strictObject({
  ...SHARED_ENTRIES,
  binding: option(
    v.picklist(["PyO3", "RustCPython", "NoBinding", "Exec"]),
    "How Python calls it; `Exec` puts an executable inside the package",
  ),
  "rustc-flags": option(strings, "Arguments to rustc for the final crate"),
  "generated-files": option(stringTable, "Paths in OUT_DIR, and the package that each goes into"),
  "data-files": option(stringTable, "An earlier name of `generated-files`"),
  script: option(v.boolean(), "With `Exec`, also install the executable as a command"),
  native: option(v.boolean(), "Compile for this machine's processor"),
  "py-limited-api": option(
    v.union([v.boolean(), v.literal("auto")]),
    "With `auto`, follow `py-limited-api` of setuptools' `bdist_wheel`",
  ),
});

/** The keys of `[tool.setuptools-rust]`, which `[tool.dynameta]` takes too. */
export const EXTENSION_ENTRIES = {
  "ext-modules": option(v.array(extensionSchema), "Extension modules, from any crates"),
  bins: option(v.array(v.strictObject(SHARED_ENTRIES)), "Executables to install as commands"),
};

export const setuptoolsRustSchema = v.strictObject(EXTENSION_ENTRIES);

/** An item of `ext-modules`. An item of `bins` has a subset of its keys. */
export type ExtensionSettings = v.InferOutput<typeof extensionSchema>;
